//! Where to put a graph's vertices.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::edges::Edge;
use super::svg::{Area, Point};

const ROUNDS: usize = 150;
const GOLDEN_ANGLE: f64 = 2.399_963;

/// The angle of each vertex on a circle, in degrees from the right, with a gap after each group.
pub(super) fn angles(groups: &[Vec<usize>], count: usize) -> Vec<f64> {
    let gap = if groups.len() > 1 { (count as f64 / 60.0).max(0.7) } else { 0.0 };
    let step = 360.0 / (count as f64 + gap * groups.len() as f64);
    let mut angles = vec![0.0; count];
    let mut next = -90.0 + step * gap / 2.0;
    for group in groups {
        for &vertex in group {
            angles[vertex] = next + step / 2.0;
            next += step;
        }
        next += step * gap;
    }
    angles
}

/// Places whose distances follow those in the graph, by stress majorization. It takes time quadratic in `count`.
pub(super) fn by_stress(count: usize, edges: &[Edge]) -> Vec<Point> {
    let distances = distances(count, edges);
    // Start from the distances to far-apart vertices, spread a little so that no two coincide.
    let farthest =
        |score: &dyn Fn(usize) -> f64| (0..count).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
    let west = farthest(&|vertex| distances[0][vertex]);
    let east = farthest(&|vertex| distances[west][vertex]);
    let north = farthest(&|vertex| distances[west][vertex].min(distances[east][vertex]));
    let south = farthest(&|vertex| distances[north][vertex] + distances[west][vertex].min(distances[east][vertex]));
    let start = |vertex: usize| {
        let (sine, cosine) = (vertex as f64 * GOLDEN_ANGLE % TAU).sin_cos();
        let from = &distances[vertex];
        [(from[west] - from[east]) / 2.0 + 0.2 * cosine, (from[north] - from[south]) / 2.0 + 0.2 * sine]
    };
    let mut places: Vec<Point> = (0..count).map(start).collect();
    for vertex in (0..ROUNDS).flat_map(|_| 0..count).filter(|_| count > 1) {
        let (mut sum, mut weights) = ([0.0; 2], 0.0);
        for other in (0..count).filter(|&other| other != vertex) {
            let offset = [0, 1].map(|axis| places[vertex][axis] - places[other][axis]);
            let length = (offset[0] * offset[0] + offset[1] * offset[1]).sqrt().max(1e-9);
            let wanted = distances[vertex][other];
            let weight = 1.0 / (wanted * wanted);
            sum = [0, 1].map(|axis| sum[axis] + weight * (places[other][axis] + wanted * offset[axis] / length));
            weights += weight;
        }
        places[vertex] = sum.map(|total| total / weights);
    }
    places
}

/// The number of edges between each two vertices; between components, one more than the most within any.
fn distances(count: usize, edges: &[Edge]) -> Vec<Vec<f64>> {
    let neighbours = neighbours(count, edges);
    let mut distances = vec![vec![f64::INFINITY; count]; count];
    let mut longest: f64 = 1.0;
    for (start, row) in distances.iter_mut().enumerate() {
        row[start] = 0.0;
        let mut queue = VecDeque::from([start]);
        while let Some(vertex) = queue.pop_front() {
            longest = longest.max(row[vertex]);
            for &next in &neighbours[vertex] {
                if row[next].is_infinite() {
                    row[next] = row[vertex] + 1.0;
                    queue.push_back(next);
                }
            }
        }
    }
    distances.iter_mut().flatten().for_each(|distance| *distance = distance.min(longest + 1.0));
    distances
}

/// The vertices in breadth-first order, each component from a vertex of least degree (Cuthill and McKee).
pub(super) fn breadth_first(count: usize, edges: &[Edge]) -> Vec<usize> {
    let neighbours = neighbours(count, edges);
    let mut roots: Vec<usize> = (0..count).collect();
    roots.sort_by_key(|&vertex| neighbours[vertex].len());
    let mut is_seen = vec![false; count];
    let mut is_new = |vertex: &usize| !std::mem::replace(&mut is_seen[*vertex], true);
    let mut order = Vec::with_capacity(count);
    for root in roots {
        let mut queue: VecDeque<usize> = Some(root).filter(&mut is_new).into_iter().collect();
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            queue.extend(neighbours[vertex].iter().copied().filter(&mut is_new));
        }
    }
    order
}

fn neighbours(count: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); count];
    for &(first, second, _) in edges {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    neighbours
}

/// Centres and scales places into an area, both axes alike, with y upward.
pub(super) fn fitted(places: &[Point], area: Area) -> Vec<Point> {
    // Halves keep the differences of huge coordinates finite.
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| places.iter().map(|place| place[axis] / 2.0).fold(f64::NAN, pick))
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let span = (high[0] - low[0]).max(high[1] - low[1]).max(f64::MIN_POSITIVE);
    let share = |place: &Point, axis: usize| (place[axis] / 2.0 - low[axis].midpoint(high[axis])) / span;
    places.iter().map(|place| area.at(0.5 + share(place, 0), 0.5 - share(place, 1))).collect()
}
