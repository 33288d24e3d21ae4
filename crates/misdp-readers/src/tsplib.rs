//! Symmetric TSPLIB files: every distance rule and every layout of an explicit matrix.

use misdp_io::text::{Cursor, Line, parse_number, quote};
use misdp_io::{Result, Source, limits};
use ndarray::Array2;

use crate::numbers::read_numbers;
use crate::tsp_distance::{Point, RULES, Rule};

/// The data of a tour.
pub struct Cities {
    /// Symmetric, with a zero diagonal.
    pub distances: Array2<f64>,
    /// Each city's place in a picture.
    pub coordinates: Option<Vec<[f64; 2]>>,
    /// Without names, the cities are numbered from 1.
    pub names: Option<Vec<String>>,
}

/// Keys whose values change nothing here.
const REMARKS: [&str; 5] = ["NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_DATA_FORMAT"];

/// The part of a matrix that is listed, row by row. A triangle by columns is the other triangle by rows.
#[derive(Clone, Copy)]
enum Layout {
    Full,
    Upper { diagonal: bool },
    Lower { diagonal: bool },
}

impl Layout {
    fn from_name(name: &str) -> Option<Self> {
        let diagonal = name.contains("_DIAG_");
        match name.replace("_DIAG_", "_").as_str() {
            "FULL_MATRIX" => Some(Self::Full),
            "UPPER_ROW" | "LOWER_COL" => Some(Self::Upper { diagonal }),
            "LOWER_ROW" | "UPPER_COL" => Some(Self::Lower { diagonal }),
            _ => None,
        }
    }

    fn columns(self, row: usize, order: usize) -> std::ops::Range<usize> {
        match self {
            Self::Full => 0..order,
            Self::Upper { diagonal } => row + usize::from(!diagonal)..order,
            Self::Lower { diagonal } => 0..row + usize::from(diagonal),
        }
    }
}

/// A line's key in upper case, and its value. The colon is optional.
fn key_and_value(text: &str) -> (String, &str) {
    let (key, value) =
        text.split_at(text.find(|character: char| character == ':' || character.is_whitespace()).unwrap_or(text.len()));
    (key.to_ascii_uppercase(), value.trim_start().trim_start_matches(':').trim())
}

pub(crate) fn is_header(text: &str) -> bool {
    let Some((key, _)) = text.split_once(':') else { return false };
    let mut keys = REMARKS.iter().chain(&["TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"]);
    keys.any(|known| key.trim().eq_ignore_ascii_case(known))
}

/// Whether the file has a section of cities, which shows it even if its header lacks the colons.
pub(crate) fn has_section(source: &Source) -> bool {
    let text = source.text();
    ["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "node_coord_section", "edge_weight_section"]
        .iter()
        .any(|heading| text.contains(heading))
}

#[derive(Default)]
struct File {
    cities: Option<usize>,
    /// `Some(None)` is EXPLICIT.
    rule: Option<Option<Rule>>,
    layout: Option<Layout>,
    /// The nodes, and how many coordinates each has.
    points: Option<(Vec<Point>, usize)>,
    display: Option<Vec<Point>>,
    explicit: Option<Array2<f64>>,
}

pub(crate) fn read(source: &Source) -> Result<Cities> {
    let mut cursor = Cursor::new(source).comments("#%");
    let mut file = File::default();
    while let Some(line) = cursor.next_line() {
        let (key, value) = key_and_value(line.text());
        if key == "EOF" {
            break;
        }
        file.read_item(&key, line.with_text(value), &mut cursor)?;
    }
    let missing = |what: &str| cursor.error(format_args!("the file ends without {what}"));
    let distances = match (file.rule, file.explicit, &file.points) {
        (None | Some(None), Some(matrix), _) => matrix,
        (None, None, _) => return Err(missing("an EDGE_WEIGHT_TYPE")),
        (Some(None), None, _) => return Err(missing("an EDGE_WEIGHT_SECTION")),
        (Some(Some(_)), Some(_), _) => {
            return Err(source.error("an EDGE_WEIGHT_SECTION needs the type EXPLICIT"));
        }
        (Some(Some(_)), None, None) => return Err(missing("a NODE_COORD_SECTION")),
        (Some(Some(rule)), None, Some((points, dimensions))) => {
            if *dimensions != rule.dimensions {
                return Err(
                    source.error(format_args!("{} needs {} coordinates, not {dimensions}", rule.name, rule.dimensions))
                );
            }
            let distance =
                |(i, j): (usize, usize)| if i == j { 0.0 } else { (rule.distance)(points[i.min(j)], points[i.max(j)]) };
            Array2::from_shape_fn((points.len(), points.len()), distance)
        }
    };
    let is_map = file.display.is_none() && file.rule.flatten().is_some_and(|rule| rule.name == "GEO");
    let place = |point: &Point| if is_map { [point[1], point[0]] } else { [point[0], point[1]] };
    let points = file.display.or(file.points.map(|(points, _)| points));
    Ok(Cities { distances, coordinates: points.map(|points| points.iter().map(place).collect()), names: None })
}

impl File {
    fn read_item<'a>(&mut self, key: &str, mut line: Line<'a>, cursor: &mut Cursor<'a>) -> Result<()> {
        let cities = self.cities.ok_or_else(|| line.error(format_args!("DIMENSION must come before {}", quote(key))));
        let is_repeated = match key {
            "TYPE" => match line.token("the TYPE")? {
                kind if kind.is("TSP") => false,
                kind => {
                    return Err(kind.error(format_args!(
                        "the type {} is not supported, only the symmetric TSP",
                        quote(kind.text())
                    )));
                }
            },
            "DIMENSION" => {
                let cities = line.token("the DIMENSION")?.count(limits::ORDER)?;
                misdp_formulations::size::check_order(cities).map_err(|error| line.error(error))?;
                self.cities.replace(cities).is_some()
            }
            "EDGE_WEIGHT_TYPE" => {
                let name = line.token("the EDGE_WEIGHT_TYPE")?;
                let rule = RULES.into_iter().find(|rule| name.is(rule.name));
                if rule.is_none() && !name.is("EXPLICIT") {
                    return Err(
                        name.must_be(format_args!("EXPLICIT or one of {}", RULES.map(|rule| rule.name).join(", ")))
                    );
                }
                self.rule.replace(rule).is_some()
            }
            "EDGE_WEIGHT_FORMAT" => {
                let name = line.token("the EDGE_WEIGHT_FORMAT")?;
                self.layout = Layout::from_name(&name.text().to_ascii_uppercase());
                if self.layout.is_none() && !name.is("FUNCTION") {
                    return Err(name.must_be("FUNCTION, FULL_MATRIX or a triangle such as UPPER_ROW or LOWER_DIAG_COL"));
                }
                false
            }
            "NODE_COORD_SECTION" => self.points.replace(read_points(cursor, cities?)?).is_some(),
            "DISPLAY_DATA_SECTION" => self.display.replace(read_points(cursor, cities?)?.0).is_some(),
            "EDGE_WEIGHT_SECTION" => {
                let layout =
                    self.layout.ok_or_else(|| line.error("the matrix's EDGE_WEIGHT_FORMAT must come before it"))?;
                line.finish(key)?;
                self.explicit.replace(read_matrix(cursor, cities?, layout)?).is_some()
            }
            _ if REMARKS.contains(&key) => false,
            _ if parse_number(key).is_some() => return Err(line.error("there are more data than DIMENSION announces")),
            _ => return Err(line.error(format_args!("the keyword {} is not supported", quote(key)))),
        };
        if is_repeated { Err(line.error(format_args!("{key} appears twice"))) } else { Ok(()) }
    }
}

/// A line `node x y [z]` for each node, in any order.
fn read_points(cursor: &mut Cursor<'_>, cities: usize) -> Result<(Vec<Point>, usize)> {
    let dimensions = cursor.peek_line().map_or(2, |line| line.words().count().clamp(3, 4) - 1);
    let mut points = vec![None; cities];
    for count in 0..cities {
        let mut line = cursor.line(format_args!("the last of {cities} nodes"))?;
        if line.text().starts_with(char::is_alphabetic) {
            return Err(line.error(format_args!("DIMENSION announces {cities} nodes, but the section lists {count}")));
        }
        let node = line.token("the node's number")?.index(1, cities)?;
        let mut point = [0.0; 3];
        for coordinate in &mut point[..dimensions] {
            *coordinate = line.token("a coordinate")?.number()?;
        }
        line.finish("the coordinates")?;
        if points[node].replace(point).is_some() {
            return Err(line.error(format_args!("node {} appears twice", node + 1)));
        }
    }
    Ok((points.into_iter().flatten().collect(), dimensions))
}

/// The diagonal is passed over: some files fill it with a large number.
fn read_matrix(cursor: &mut Cursor<'_>, cities: usize, layout: Layout) -> Result<Array2<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for row in 0..cities {
        let entries = read_numbers(cursor, layout.columns(row, cities).len(), "a distance")?;
        if let (Layout::Full, Some(column)) =
            (layout, (0..row).find(|&column| rows[column].get(row) != entries.get(column)))
        {
            let (row, column) = (row + 1, column + 1);
            return Err(cursor.error(format_args!(
                "the distances between {column} and {row} differ; only the symmetric TSP is supported"
            )));
        }
        rows.push(entries);
    }
    let mut matrix = Array2::zeros((cities, cities));
    for (row, entries) in rows.into_iter().enumerate() {
        for (column, entry) in layout.columns(row, cities).zip(entries).filter(|&(column, _)| column != row) {
            (matrix[[row, column]], matrix[[column, row]]) = (entry, entry);
        }
    }
    Ok(matrix)
}
