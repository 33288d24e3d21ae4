//! The catalog's file formats, and how each is recognised.

use misdp_io::text::{Cursor, Line, looks_like_json, parse_number};
use misdp_io::{Source, market};

use crate::Error;
use crate::{lp_tokens, metis, tsplib};

/// A file format of the catalog.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `n m`, then a line `i j weight` for each edge.
    Rudy,
    /// `p edge n m`, then a line `e i j` for each edge.
    Dimacs,
    /// `n m`, then a line of neighbours for each vertex.
    Metis,
    /// An adjacency matrix in Matrix Market form.
    MatrixMarket,
    /// An edge list with names, or a matrix with empty cells.
    Csv,
    /// A symmetric matrix Q of the Biq Mac library, to minimise x'Qx.
    Sparse,
    /// QPLIB, with binary variables.
    Qplib,
    /// The LP format of CPLEX and Gurobi, with binary variables.
    Lp,
    /// BiqCrunch's `.bc`.
    BiqCrunch,
    /// QAPLIB: an order and two matrices.
    Qaplib,
    /// TSPLIB, symmetric.
    Tsplib,
    /// The quadratic knapsack files of Billionnet and Soutif.
    Qkp,
    /// The quadratic multiple knapsack files of QMKPy.
    Qmkp,
    /// A JSON object with a `problem` field.
    Json,
}

/// Each format's name and extensions.
const SPELLINGS: [(Format, &str, &[&str]); 14] = [
    (Format::Rudy, "rudy", &["rudy", "mc"]),
    (Format::Dimacs, "dimacs", &["clq", "col", "mis"]),
    (Format::Metis, "metis", &["graph", "metis"]),
    (Format::MatrixMarket, "matrix-market", &["mtx"]),
    (Format::Csv, "csv", &["csv", "tsv"]),
    (Format::Sparse, "sparse", &["sparse"]),
    (Format::Qplib, "qplib", &["qplib"]),
    (Format::Lp, "lp", &["lp"]),
    (Format::BiqCrunch, "biqcrunch", &["bc"]),
    (Format::Qaplib, "qaplib", &["qap"]),
    (Format::Tsplib, "tsplib", &["tsp", "atsp"]),
    (Format::Qkp, "qkp", &["qkp"]),
    (Format::Qmkp, "qmkp", &["qmkp"]),
    (Format::Json, "json", &["json"]),
];

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &{
        let mut all = [Self::Json; SPELLINGS.len()];
        let mut position = 0;
        while position < all.len() {
            all[position] = SPELLINGS[position].0;
            position += 1;
        }
        all
    };

    #[doc(hidden)]
    pub const GRAPHS: &[Self] = &[Self::Rudy, Self::Dimacs, Self::Metis, Self::MatrixMarket, Self::Csv];

    /// The name, as `--format` spells it.
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1
    }

    /// The format with this name or this extension, in any case. The error suggests a name that is close.
    pub fn from_name(name: &str) -> Result<Self, Error> {
        let lower = name.to_lowercase();
        let named = SPELLINGS.iter().find(|spelling| spelling.1 == lower).map(|spelling| spelling.0);
        named
            .or_else(|| Self::from_extension(&lower))
            .ok_or_else(|| Error::unknown_name("format", name, &SPELLINGS.map(|s| s.1)))
    }

    fn from_extension(extension: &str) -> Option<Self> {
        SPELLINGS.iter().find(|spelling| spelling.2.contains(&extension)).map(|spelling| spelling.0)
    }

    /// A file's format, by its content and then its extension. `None` for other files, CBF and SDPA among them.
    pub fn detect(source: &Source) -> Option<Self> {
        let by_extension = Self::from_extension(&source.extension());
        if looks_like_json(source) {
            return Some(Self::Json);
        }
        let mut cursor = Cursor::new(source).comments("#%!\\");
        let lines: Vec<Line<'_>> = std::iter::from_fn(|| cursor.next_line()).take(6).collect();
        if let Some(format) = by_keyword(source, &lines) {
            return Some(format);
        }
        if by_extension == Some(Self::Csv) {
            return by_extension;
        }
        if is_biqcrunch(&lines) {
            return Some(Self::BiqCrunch);
        }
        if is_sdpa_or_cbf(source) {
            return by_extension.filter(|format| matches!(format, Self::BiqCrunch | Self::Qaplib));
        }
        by_shape(source, &lines, by_extension).or(by_extension)
    }

    /// Whether files of this format have a mark of their own, as against numbers alone.
    #[doc(hidden)]
    pub fn is_unmistakable(self) -> bool {
        matches!(self, Self::Dimacs | Self::MatrixMarket | Self::Qplib | Self::Lp | Self::Tsplib | Self::Json)
    }
}

fn starts_with(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// How many numbers the line starts with.
fn leading_numbers(line: &Line<'_>) -> usize {
    line.words().take_while(|word| parse_number(word).is_some()).count()
}

/// The whole number that a line holds alone, or before a remark.
fn lone_integer(line: &Line<'_>) -> Option<i64> {
    let mut words = line.text().split(|character: char| character.is_whitespace() || character == '=');
    words.next()?.parse().ok().filter(|_| leading_numbers(line) <= 1)
}

fn by_keyword(source: &Source, lines: &[Line<'_>]) -> Option<Format> {
    if market::has_banner(source) {
        return Some(Format::MatrixMarket);
    }
    let problem_line =
        Cursor::new(source).comments("cC#%").next_line().map(|line| line.words().take(5).collect::<Vec<_>>());
    if matches!(problem_line.as_deref(), Some(["p" | "P", _, order, _, ..]) if parse_number(order).is_some()) {
        return Some(Format::Dimacs);
    }
    let first = lines.first()?;
    if tsplib::is_header(first.text()) {
        return Some(Format::Tsplib);
    }
    let word = |position: usize| lines.get(position).and_then(Line::peek).unwrap_or("");
    let is_type = word(1).len() == 3 && word(1).bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_type && (starts_with(word(2), "minimi") || starts_with(word(2), "maximi")) {
        return Some(Format::Qplib);
    }
    // A spreadsheet's title may well begin with "max" or "minimum".
    let is_lp = lp_tokens::objective_sense(word(0)).is_some() && lp_tokens::has_later_section(source);
    is_lp.then_some(Format::Lp)
}

/// A sense, the counts of constraints and of blocks, the blocks' orders, and a right side for each constraint.
fn is_biqcrunch(lines: &[Line<'_>]) -> bool {
    let [sense, constraints, blocks, orders, next, ..] = lines else { return false };
    let orders = orders.text().split(['{', '}', '(', ')', ',', ' ', '\t', '=']).filter(|word| !word.is_empty());
    let orders: Vec<i64> = orders.map_while(|word| word.parse().ok()).take(3).collect();
    match (lone_integer(sense), lone_integer(constraints), lone_integer(blocks)) {
        // An SDPA file with one variable and one block of order 1 starts alike, but has an entry on its fifth line.
        (Some(1), Some(1), Some(1)) if leading_numbers(next) > 1 => false,
        (Some(1 | -1), Some(0..), Some(blocks @ (1 | 2))) => orders.len() as i64 == blocks && orders[0] > 0,
        _ => false,
    }
}

fn is_sdpa_or_cbf(source: &Source) -> bool {
    let mut cursor = Cursor::new(source).comments("\"*#");
    let (Some(first), Some(second)) = (cursor.next_line(), cursor.next_line()) else { return false };
    first.text().eq_ignore_ascii_case("VER") || lone_integer(&first).is_some() && lone_integer(&second).is_some()
}

fn by_shape(source: &Source, lines: &[Line<'_>], by_extension: Option<Format>) -> Option<Format> {
    let numbers: Vec<usize> = lines.iter().map(leading_numbers).collect();
    let has_delimiter = |line: &Line<'_>| line.text().contains([',', ';', '|']);
    let is_named_edge = |line: &Line<'_>| {
        line.text().contains('\t') || leading_numbers(line) == 0 && (2..=3).contains(&line.words().count())
    };
    match numbers[..] {
        [0, 1, third, fourth, ..] if !has_delimiter(&lines[1]) => {
            let items = lone_integer(&lines[1])?;
            let is_single = if items == 1 { lines[3].text() == "0" } else { third > 1 || fourth == 0 };
            Some(if is_single { Format::Qkp } else { Format::Qmkp })
        }
        [(2..), ..] => match by_extension {
            Some(Format::Sparse | Format::Qaplib) => by_extension,
            _ if metis::is_likely(source, by_extension == Some(Format::Metis)) => Some(Format::Metis),
            _ => Some(Format::Rudy),
        },
        _ if lines.iter().any(has_delimiter) && by_extension.is_none() => Some(Format::Csv),
        [1, (2..), ..] if by_extension.is_none() => Some(Format::Qaplib),
        [0, ..] if by_extension.is_none() && lines.iter().all(is_named_edge) => Some(Format::Csv),
        _ => None,
    }
}
