//! Graphs coloured by class, and tours.

use super::edges::{self, Edge, Role};
use super::svg::{Anchor, Area, INK, MUTED, Point, Svg, WHITE, class_colour, shortened};
use super::{adjacency, layout};

/// A graph with more vertices or edges is shown as its adjacency matrix.
const MOST_VERTICES: usize = 600;
const MOST_EDGES: usize = 6000;
/// With more edges than this for each vertex, a drawing by distances is a tangle, and the vertices go on a circle.
const MOST_EDGES_PER_VERTEX: usize = 3;
/// More edges than this are thin, and not dashed.
const FEW_EDGES: usize = 300;
const MOST_LABELS: usize = 130;
const MOST_IN_LEGEND: usize = 10;
const LABEL_CHARACTERS: usize = 12;

/// Vertices with their places, and on a circle their angles.
struct Drawing<'a> {
    labels: &'a [String],
    places: Vec<Point>,
    angles: Option<Vec<f64>>,
}

impl<'a> Drawing<'a> {
    fn on_circle(area: Area, labels: &'a [String], groups: &[Vec<usize>]) -> Self {
        let longest = labels.iter().map(|label| label.chars().count().min(LABEL_CHARACTERS)).max().unwrap_or(0);
        let area = area.inset(if labels.len() <= MOST_LABELS { 14.0 + 7.0 * longest as f64 } else { 8.0 });
        let angles = layout::angles(groups, labels.len());
        let place = |angle: &f64| area.at(0.5 + angle.to_radians().cos() / 2.0, 0.5 + angle.to_radians().sin() / 2.0);
        Self { labels, places: angles.iter().map(place).collect(), angles: Some(angles) }
    }

    fn at(area: Area, labels: &'a [String], places: &[Point]) -> Self {
        Self { labels, places: layout::fitted(places, area.inset(26.0)), angles: None }
    }

    /// Returns whether any edge is dashed, as those of negative weight are in a small graph.
    fn draw_edges(&self, svg: &mut Svg, edges: &[Edge], classes: &[Option<usize>]) -> bool {
        let opacity = (12.0 / (edges.len() as f64).sqrt()).min(0.9);
        let heaviest = edges.iter().map(|edge| edge.2.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let are_few = edges.len() <= FEW_EDGES;
        let widest = if are_few { 2.2 } else { 1.0 };
        let is_dashed = |edge: &Edge| are_few && edge.2 < 0.0;
        let mut in_layers = edges.to_vec();
        in_layers.sort_by_key(|edge| Role::of(edge, classes));
        for edge @ &(first, second, weight) in &in_layers {
            let role = Role::of(edge, classes);
            let width = role.strength() * (0.6 + (widest - 0.6) * weight.abs() / heaviest);
            let ends = [self.places[first], self.places[second]];
            let draw = |svg: &mut Svg| svg.line(ends, &role.colour(), width, role.strength() * opacity);
            if is_dashed(edge) { svg.dashed(draw) } else { draw(svg) }
        }
        edges.iter().any(is_dashed)
    }

    fn draw_vertices(&self, svg: &mut Svg, class: impl Fn(usize) -> Option<usize>) {
        let count = self.places.len() as f64;
        let radius = if self.angles.is_some() { 520.0 / count } else { 45.0 / count.sqrt() }.clamp(2.0, 7.0);
        for (vertex, &place) in self.places.iter().enumerate() {
            let fill = class(vertex).map(class_colour);
            let (fill, stroke) = fill.as_ref().map_or((WHITE, MUTED), |fill| (fill, "none"));
            svg.dot(place, radius, fill, stroke, &self.labels[vertex]);
        }
        let size: f64 = if count > 60.0 { 9.0 } else { 12.0 };
        for (vertex, &[x, y]) in self.places.iter().enumerate().filter(|_| self.places.len() <= MOST_LABELS) {
            let label = shortened(&self.labels[vertex], LABEL_CHARACTERS);
            let reach = radius + 4.0;
            let angle = self.angles.as_ref().map_or_else(|| self.roomiest_side(vertex), |angles| angles[vertex]);
            let (sine, cosine) = angle.to_radians().sin_cos();
            let characters = label.chars().count() as f64;
            if self.angles.is_some() && count * characters > 100.0 {
                svg.ray_of_text([x + reach * cosine, y + reach * sine], angle, size, &label);
            } else {
                let (half_width, half_height) = (0.3 * size * characters, 0.35 * size);
                let middle = [x + (reach + half_width) * cosine, y + (reach + half_height) * sine + half_height];
                svg.text(middle, size, Anchor::Middle, INK, &label);
            }
        }
    }

    /// Above the vertex, unless another is in the way and there is more room below.
    fn roomiest_side(&self, vertex: usize) -> f64 {
        let [x, y] = self.places[vertex];
        let room = |rise: f64| {
            let others = self.places.iter().enumerate().filter(|&(other, _)| other != vertex);
            others.map(|(_, place)| (place[0] - x).hypot(place[1] - y + rise)).fold(26.0, f64::min)
        };
        if room(14.0) >= room(-14.0) { -90.0 } else { 90.0 }
    }
}

/// The members of each class, then those left out. Empty groups are dropped.
pub(super) fn groups(classes: &[Option<usize>]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..classes.len()).collect();
    order.sort_by_key(|&member| classes[member].unwrap_or(usize::MAX));
    order.chunk_by(|&a, &b| classes[a] == classes[b]).map(<[usize]>::to_vec).collect()
}

/// Returns the caption.
pub(super) fn draw_classes(
    svg: &mut Svg,
    area: Area,
    labels: &[String],
    edges: &[Edge],
    classes: &[Option<usize>],
) -> String {
    let count = labels.len();
    if count > MOST_VERTICES || edges.len() > MOST_EDGES {
        return adjacency::draw(svg, area, edges, classes);
    }
    let groups = groups(classes);
    let drawing = if count > 0 && edges.len() <= MOST_EDGES_PER_VERTEX * count {
        Drawing::at(area, labels, &layout::by_stress(count, edges))
    } else {
        Drawing::on_circle(area, labels, &groups)
    };
    let dashes = if drawing.draw_edges(svg, edges, classes) { "; dashed ones are negative" } else { "" };
    drawing.draw_vertices(svg, |vertex| classes[vertex]);
    draw_legend(svg, area, &groups, classes);
    format!("The graph by class{}{dashes}", edges::summary(edges, classes))
}

/// Below the area: each class's colour and size.
pub(super) fn draw_legend(svg: &mut Svg, area: Area, groups: &[Vec<usize>], classes: &[Option<usize>]) {
    let [mut x, y] = area.at(0.0, 1.04);
    svg.text([x, y + 4.0], 12.0, Anchor::Start, MUTED, "sizes");
    x += 48.0;
    for group in groups.iter().take(MOST_IN_LEGEND) {
        let (fill, stroke, text) = match classes[group[0]] {
            Some(class) => (class_colour(class), "none", group.len().to_string()),
            None => (WHITE.into(), MUTED, format!("{} left out", group.len())),
        };
        svg.dot([x, y], 6.0, &fill, stroke, &text);
        svg.text([x + 10.0, y + 4.0], 12.0, Anchor::Start, INK, &text);
        x += 28.0 + 7.0 * text.len() as f64;
    }
    if groups.len() > MOST_IN_LEGEND {
        svg.text([x, y + 4.0], 12.0, Anchor::Start, MUTED, &format!("and {} more", groups.len() - MOST_IN_LEGEND));
    }
}

/// Returns the caption.
pub(super) fn draw_tour(
    svg: &mut Svg,
    area: Area,
    labels: &[String],
    places: Option<Vec<Point>>,
    order: &[usize],
) -> String {
    let (drawing, caption) = match places {
        Some(places) => (Drawing::at(area, labels, &places), "The tour"),
        None => {
            (Drawing::on_circle(area, labels, &[order.to_vec()]), "The tour in order; the file gives no coordinates")
        }
    };
    svg.line(order.iter().chain(order.first()).map(|&city| drawing.places[city]), &class_colour(4), 2.0, 1.0);
    drawing.draw_vertices(svg, |_| Some(0));
    caption.into()
}
