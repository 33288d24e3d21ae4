//! Tables of places: two or three coordinates and perhaps a name in each row.

use super::numbers::{Numbers, is_number};
use super::sheet::{Content, Sheet, has_default_titles, refuse_total, row_of_chosen_titles};
use super::table::{Row, Table};
use super::titles::{Role, TOP_ROWS, simplify};
use crate::{Notes, Result, Source};

const ADVICE: &str = "settle it with --columns X,Y or --columns X,Y,Z";

const LATITUDE_WORDS: [&str; 3] = ["lat", "latitude", "breite"];
const LONGITUDE_WORDS: [&str; 5] = ["lon", "lng", "long", "longitude", "länge"];
/// Words that may stand beside an axis, as in `x_coord`.
const AXIS_WORDS: [&str; 5] = ["", "coord", "coordinate", "pos", "position"];
const NAME_WORDS: [&str; 6] = ["name", "city", "label", "node", "place", "id"];

/// Places in the file's order.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    /// Finite. The third is 0 in the plane.
    pub coordinates: Vec<[f64; 3]>,
    /// Whether the coordinates are longitude and latitude, in degrees.
    pub is_geographic: bool,
    /// A different name for each place, if a column has them.
    pub names: Option<Vec<String>>,
}

/// Reads a table with a row for each place.
pub fn read_points(source: &Source, notes: &mut Notes) -> Result<Points> {
    let sheet = read_sheet(source, notes)?;
    let mut axes = match sheet.chosen_columns()? {
        Some(columns) if (2..=3).contains(&columns.len()) => columns,
        Some(_) => return Err(sheet.error("--columns must name two or three coordinates")),
        None => match axes_by_title(&sheet)? {
            Some(columns) => columns,
            None => axes_by_content(&sheet, notes)?,
        },
    };
    let is_titled = |column: usize, words: &[&str]| words.contains(&simplify(sheet.title(column)).as_str());
    if is_titled(axes[0], &LATITUDE_WORDS) && is_titled(axes[1], &LONGITUDE_WORDS) {
        axes.swap(0, 1);
    }
    let is_geographic = axes.len() == 2 && is_titled(axes[0], &LONGITUDE_WORDS) && is_titled(axes[1], &LATITUDE_WORDS);

    let numbers = Numbers::new(source, sheet.delimiter, axes.iter().flat_map(|&column| sheet.cells(column)));
    let width = sheet.header.as_ref().unwrap_or(&sheet.rows[0]).cells.len();
    let mut coordinates = Vec::new();
    for row in &sheet.rows {
        if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(source.error_at(row.line, "the row has more cells than the first"));
        }
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(&axes) {
            *coordinate = numbers.read(row.line, row.cell(column), "a coordinate")?;
        }
        if is_geographic && (point[0].abs() > 360.0 || point[1].abs() > 90.0) {
            return Err(source.error_at(row.line, "a latitude must be within 90 degrees, and a longitude within 360"));
        }
        coordinates.push(point);
    }
    let name_column = name_column(&sheet, &axes);
    if let (Some(column), Some(last)) = (name_column, sheet.rows.last()) {
        refuse_total(source, last, column)?;
    }
    let mut line = format!("coordinates from {}", sheet.labels(&axes));
    if let Some(column) = name_column {
        line += &format!(", names from {}", sheet.label(column));
    }
    notes.say(line);
    let names = name_column.map(|column| sheet.cells(column).map(str::to_owned).collect());
    Ok(Points { coordinates, is_geographic, names })
}

fn read_sheet<'a>(source: &'a Source, notes: &mut Notes) -> Result<Sheet<'a>> {
    let Table { delimiter, mut rows } = Table::read(source)?;
    rows.retain(|row| row.filled() > 0);
    let is_place = |row: &Row<'_>| row.cells.iter().filter(|cell| is_number(cell)).count() >= 2;
    let Some(first) = rows.iter().take(TOP_ROWS + 1).position(is_place) else {
        return Err(source.error("no places: each row needs two coordinates, and may have a name"));
    };
    let above = rows[..first].iter().rposition(|row| row.filled() > 1);
    // A row with one number is a place with a fault, to be reported rather than skipped.
    let faulty = above.filter(|&row| rows[row].cells.iter().any(|cell| is_number(cell)));
    let header = match (row_of_chosen_titles(source, &rows), source.header) {
        (Some(position), _) => Some(position),
        (None, Some(false)) => None,
        (None, Some(true)) => above.or(Some(first)),
        (None, None) if faulty.is_some() => None,
        (None, None) if above.is_none() && delimiter == ',' && has_default_titles(&rows[first]) => {
            if is_number(rows[first].cell(0)) {
                let line = rows[first].line;
                notes.warn(format_args!("line {line} is read as a header; if it is a place, say --header no"));
            }
            Some(first)
        }
        (None, None) => above,
    };
    let header = match header {
        Some(position) => rows.drain(..=position).next_back(),
        None => {
            rows.drain(..faulty.unwrap_or(first));
            None
        }
    };
    if rows.is_empty() {
        return Err(source.error("no places below the header"));
    }
    let mut sheet = Sheet { source, delimiter, header, rows };
    sheet.restore_corner();
    Ok(sheet)
}

fn axes_by_title(sheet: &Sheet<'_>) -> Result<Option<Vec<usize>>> {
    let used = sheet.used_columns();
    let find = |words: &[&str]| {
        let is_axis = |title: String| {
            let mut rests =
                words.iter().flat_map(|word| [title.strip_prefix(word), title.strip_suffix(word)]).flatten();
            rests.any(|rest| AXIS_WORDS.contains(&rest))
        };
        used.iter().copied().find(|&column| is_axis(simplify(sheet.title(column))))
    };
    match (find(&["x"]).zip(find(&["y"])), find(&LONGITUDE_WORDS).zip(find(&LATITUDE_WORDS))) {
        (Some(_), Some(_)) => Err(sheet.error(format_args!("there are x and y as well as degrees; {ADVICE}"))),
        (Some((x, y)), None) => Ok(Some([x, y].into_iter().chain(find(&["z"])).collect())),
        (None, Some((longitude, latitude))) => Ok(Some(vec![longitude, latitude])),
        (None, None) => Ok(None),
    }
}

fn axes_by_content(sheet: &Sheet<'_>, notes: &mut Notes) -> Result<Vec<usize>> {
    let mut numeric = sheet.used_columns();
    numeric.retain(|&column| sheet.content(column) != Content::Text);
    while numeric.len() > 2 && (sheet.role(numeric[0]) == Role::Index || sheet.counts_rows(numeric[0])) {
        numeric.remove(0);
    }
    match numeric.len() {
        2 if sheet.header.as_ref().is_some_and(|header| !has_default_titles(header)) => {
            let both = sheet.labels(&numeric);
            notes.warn(format_args!("{both} are read as coordinates in the plane; if they are not, {ADVICE}"));
            Ok(numeric)
        }
        2 => Ok(numeric),
        0 | 1 => Err(sheet.error("a place needs two columns of numbers")),
        _ => Err(sheet.error(format_args!("any of {} may be coordinates; {ADVICE}", sheet.labels(&numeric)))),
    }
}

/// The first column of names or else of numbers that tells the places apart.
fn name_column(sheet: &Sheet<'_>, axes: &[usize]) -> Option<usize> {
    let mut columns = sheet.used_columns();
    columns.retain(|&column| {
        !axes.contains(&column) && sheet.is_distinct(column) && sheet.cells(column).all(|cell| !cell.is_empty())
    });
    let is_called_name = |&column: &usize| NAME_WORDS.contains(&simplify(sheet.title(column)).as_str());
    let is_index = |&column: &usize| sheet.role(column) == Role::Index || sheet.counts_rows(column);
    let text = columns.iter().copied().find(|&column| sheet.content(column) == Content::Text);
    text.or(columns.iter().copied().find(is_called_name)).or(columns.iter().copied().find(is_index))
}
