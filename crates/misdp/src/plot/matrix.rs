//! Matrices as grids of colour.

use std::collections::HashMap;

use super::graph::{draw_legend, groups};
use super::svg::{Anchor, Area, FAINT, INK, MUTED, Svg, WHITE, class_colour, shortened};
use crate::show::significant;

/// A larger matrix shows in each cell the entry of largest size among those that the cell covers.
const MOST_CELLS: usize = 135;
const LARGEST_CELL: f64 = 70.0;
const SMALLEST_CELL_WITH_TEXT: f64 = 26.0;
/// The room for the labels of rows and columns, and the least height of one.
const LABEL_MARGIN: f64 = 48.0;
const SMALLEST_LABEL: f64 = 7.0;
const POSITIVE: [f64; 3] = [0.0, 114.0, 178.0];
const NEGATIVE: [f64; 3] = [213.0, 94.0, 0.0];

type Entries<'a, T> = &'a dyn Fn(usize, usize) -> T;

/// The matrix that has a 1 where two objects share a class, ordered by class. Returns the caption.
pub(super) fn draw_blocks(svg: &mut Svg, area: Area, labels: &[String], classes: &[Option<usize>]) -> String {
    let grid = area.without_corner(LABEL_MARGIN);
    let cell = grid.width / labels.len().max(1) as f64;
    let groups = groups(classes);
    let mut start = 0.0;
    for group in &groups {
        let side = cell * group.len() as f64;
        if let Some(class) = classes[group[0]] {
            let block = Area { left: grid.left + start, top: grid.top + start, width: side, height: side };
            svg.rectangle(block, &class_colour(class), "none");
        }
        start += side;
    }
    let ordered: Vec<String> = groups.iter().flatten().map(|&object| labels[object].clone()).collect();
    draw_grid(svg, grid, &ordered, &ordered);
    draw_legend(svg, area, &groups, classes);
    "The matrix of pairs that share a class, ordered by class".into()
}

/// A permutation matrix with a row for each facility and a column for each place. Returns the caption.
pub(super) fn draw_assignment(svg: &mut Svg, area: Area, facilities: &[String], places: &[usize]) -> String {
    let grid = area.without_corner(LABEL_MARGIN + 16.0);
    let side = grid.width / places.len() as f64;
    for (facility, &place) in places.iter().enumerate() {
        let (left, top) = (grid.left + side * place as f64, grid.top + side * facility as f64);
        let cell = Area { left, top, width: side, height: side };
        svg.rectangle(cell, &class_colour(0), "none");
        if side >= 2.0 * SMALLEST_LABEL {
            let ([x, y], size) = (cell.at(0.5, 0.5), (0.6 * side).min(14.0));
            svg.text([x, y + 0.35 * size], size, Anchor::Middle, WHITE, &(place + 1).to_string());
        }
    }
    draw_grid(svg, grid, facilities, &numbered(places.len()));
    let [x, y] = grid.at(0.5, 0.5);
    svg.text([x, area.top + 10.0], 13.0, Anchor::Middle, INK, "place");
    svg.ray_of_text([area.left, y + 20.0], -90.0, 13.0, "facility");
    "The place of each facility".into()
}

pub(super) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

/// The frame of a square matrix, with the labels of as many rows and columns as fit.
fn draw_grid(svg: &mut Svg, grid: Area, rows: &[String], columns: &[String]) {
    let side = grid.width / rows.len().max(1) as f64;
    let stride = (SMALLEST_LABEL / side).ceil() as usize;
    let size = (side * stride as f64).min(12.0);
    for position in (0..rows.len()).step_by(stride) {
        if stride == 1 {
            let share = position as f64 / rows.len() as f64;
            svg.line([grid.at(0.0, share), grid.at(1.0, share)], FAINT, 0.5, 1.0);
            svg.line([grid.at(share, 0.0), grid.at(share, 1.0)], FAINT, 0.5, 1.0);
        }
        let middle = (position as f64 + 0.5) * side;
        svg.ray_of_text([grid.left - 5.0, grid.top + middle], 180.0, size, &shortened(&rows[position], 8));
        svg.ray_of_text([grid.left + middle, grid.top - 5.0], -90.0, size, &shortened(&columns[position], 8));
    }
    svg.rectangle(grid, "none", MUTED);
}

/// A heat map, blue for positive and orange for negative. NaN is a cell that does not exist.
pub(super) fn draw_entries(
    svg: &mut Svg,
    area: Area,
    shape: (usize, usize),
    value: Entries<'_, f64>,
    outlined: Entries<'_, bool>,
) {
    let stride = shape.0.max(shape.1).div_ceil(MOST_CELLS).max(1);
    let (rows, columns) = (shape.0.div_ceil(stride), shape.1.div_ceil(stride));
    let covered = |cell: usize, end: usize| cell * stride..end.min((cell + 1) * stride);
    let shown = |row: usize, column: usize| {
        let entries = covered(row, shape.0).flat_map(|i| covered(column, shape.1).map(move |j| value(i, j)));
        entries.filter(|entry| entry.is_finite()).max_by(|a, b| a.abs().total_cmp(&b.abs()))
    };
    let cells = || (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
    let range = cells()
        .filter_map(|(row, column)| shown(row, column))
        .fold([0.0f64; 2], |[low, high], x| [low.min(x), high.max(x)]);
    let scale = range[1].max(-range[0]).max(f64::MIN_POSITIVE);

    let side = (area.width / rows.max(columns).max(1) as f64).min(LARGEST_CELL);
    let span = |row: usize, column: usize, length: usize| Area {
        left: area.left + side * column as f64,
        top: area.top + side * row as f64,
        width: side * length as f64,
        height: side,
    };
    for row in 0..rows {
        let colours: Vec<_> = (0..columns).map(|column| colour(shown(row, column).unwrap_or(0.0) / scale)).collect();
        let mut column = 0;
        for run in colours.chunk_by(|a, b| a == b) {
            if run[0] != WHITE {
                svg.rectangle(span(row, column, run.len()), &run[0], "none");
            }
            column += run.len();
        }
    }
    for (row, column) in cells().filter(|_| stride == 1) {
        let cell = span(row, column, 1);
        if outlined(row, column) {
            svg.rectangle(cell.inset(side / 14.0), "none", INK);
        }
        if let Some(entry) = shown(row, column).filter(|_| side >= SMALLEST_CELL_WITH_TEXT) {
            let text = if entry.abs() < 1e-7 * scale { "0".into() } else { significant(entry, 3) };
            let size = (1.35 * side / text.len() as f64).min(13.0);
            let ([x, y], ink) = (cell.at(0.5, 0.5), if entry.abs() > 0.65 * scale { WHITE } else { INK });
            svg.text([x, y + 0.35 * size], size, Anchor::Middle, ink, &text);
        }
    }
    let frame = Area { height: side * rows as f64, ..span(0, 0, columns) };
    svg.rectangle(frame, "none", MUTED);
    let [mut x, y] = [area.left + 6.0, frame.top + frame.height + 22.0];
    for entry in [range[0], 0.0, range[1]].chunk_by(|a, b| a == b).map(|same| same[0]) {
        let text = significant(entry, 4);
        svg.dot([x, y], 6.0, &colour(entry / scale), MUTED, &text);
        svg.text([x + 10.0, y + 4.0], 12.0, Anchor::Start, INK, &text);
        x += 32.0 + 7.0 * text.len() as f64;
    }
}

/// For a share from -1 to 1.
fn colour(share: f64) -> String {
    let full = if share < 0.0 { NEGATIVE } else { POSITIVE };
    let [red, green, blue] = full.map(|channel| (255.0 + share.abs() * (channel - 255.0)).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// An order of a symmetric matrix's rows in which equal rows are adjacent, and nothing else moves.
pub(super) fn grouping_order(order: usize, value: Entries<'_, f64>) -> Vec<usize> {
    let mut first_with: HashMap<Vec<i64>, usize> = HashMap::new();
    let mut first_like = |row: usize| {
        let rounded = (0..order).map(|column| (value(row, column) * 1e4).round() as i64);
        *first_with.entry(rounded.collect()).or_insert(row)
    };
    let mut rows: Vec<_> = (0..order).map(|row| (first_like(row), row)).collect();
    rows.sort_unstable();
    rows.into_iter().map(|(_, row)| row).collect()
}
