//! A graph with too many vertices or edges to draw one by one, as its adjacency matrix at a fixed resolution.
//!
//! Rows are ordered by class, so the cut is what lies outside the diagonal blocks. The time is nearly linear in the
//! graph's size, and the size of the file does not depend on it.

use std::collections::BTreeMap;

use super::edges::{self, Edge, Role};
use super::graph::{draw_legend, groups};
use super::layout;
use super::svg::{Area, FAINT, MUTED, Svg, class_colour};

const CELLS: usize = 130;
/// The opacities for cells with few to many edges.
const SHADES: [f64; 4] = [0.3, 0.5, 0.75, 1.0];
/// The width of the bars that show the classes along two sides, and the room that they take.
const BAR: f64 = 10.0;
const MARGIN: f64 = 20.0;

/// Returns the caption.
pub(super) fn draw(svg: &mut Svg, area: Area, edges: &[Edge], classes: &[Option<usize>]) -> String {
    let grid = area.without_corner(MARGIN);
    let groups = groups(classes);
    draw_classes(svg, grid, &groups, classes);

    let counts = edges_by_cell(edges, classes);
    let most = counts.values().copied().max().unwrap_or(1);
    let mut layers: BTreeMap<(Role, usize), Vec<[usize; 2]>> = BTreeMap::new();
    for ((role, cell), count) in counts {
        // The root keeps a few crowded cells from making all others alike.
        let share = (count as f64 / most as f64).sqrt();
        let shade = (share * SHADES.len() as f64).ceil() as usize - 1;
        layers.entry((role, shade)).or_default().push(cell);
    }
    for ((role, shade), cells) in layers {
        svg.cells(grid, CELLS, &cells, &role.colour(), SHADES[shade]);
    }
    svg.rectangle(grid, "none", MUTED);
    draw_legend(svg, area, &groups, classes);
    format!("The adjacency matrix by class{}", edges::summary(edges, classes))
}

/// How many edges of each role fall in each row and column of the grid.
fn edges_by_cell(edges: &[Edge], classes: &[Option<usize>]) -> BTreeMap<(Role, [usize; 2]), usize> {
    // Within a class, neighbours stay close, so that a mesh or a chain shows as a band.
    let mut order = layout::breadth_first(classes.len(), edges);
    order.sort_by_key(|&vertex| classes[vertex].unwrap_or(usize::MAX));
    let mut cell_of = vec![0; order.len()];
    for (position, &vertex) in order.iter().enumerate() {
        cell_of[vertex] = position * CELLS / order.len();
    }
    let mut counts = BTreeMap::new();
    for edge in edges {
        let (row, column) = (cell_of[edge.0], cell_of[edge.1]);
        for cell in [[row, column], [column, row]] {
            *counts.entry((Role::of(edge, classes), cell)).or_insert(0) += 1;
        }
    }
    counts
}

/// A bar above and beside each class that is wide enough to see, and the outline of its block.
fn draw_classes(svg: &mut Svg, grid: Area, groups: &[Vec<usize>], classes: &[Option<usize>]) {
    let mut start = 0.0;
    for group in groups {
        let side = grid.width * group.len() as f64 / classes.len() as f64;
        if side >= 1.0 {
            let colour = classes[group[0]].map_or(FAINT.into(), class_colour);
            let block = Area { left: grid.left + start, top: grid.top + start, width: side, height: side };
            svg.rectangle(Area { top: grid.top - MARGIN, height: BAR, ..block }, &colour, "none");
            svg.rectangle(Area { left: grid.left - MARGIN, width: BAR, ..block }, &colour, "none");
            svg.rectangle(block, "none", &colour);
        }
        start += side;
    }
}
