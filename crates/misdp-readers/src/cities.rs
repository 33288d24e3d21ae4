//! The cities of a tour: from TSPLIB, from coordinates, or from a distance for each pair.

use misdp_formulations::size::check_order;
use misdp_io::csv::{self, Points};
use misdp_io::{Notes, Result};
use ndarray::Array2;

use crate::graphs::{self, Weights};
use crate::reader::Reader;
pub use crate::tsplib::Cities;
use crate::{Format, tsplib};

/// The Earth's mean radius in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

pub fn read(reader: &mut Reader<'_>) -> Result<Cities> {
    let source = reader.source;
    match reader.format {
        Format::Tsplib => return tsplib::read(source),
        Format::Matrix => return from_matrix(reader),
        Format::Csv => {}
        _ => return from_edges(reader),
    }
    if csv::has_python_values(source) {
        return from_edges(reader);
    }
    let as_matrix = csv::read_square_matrix(source);
    if as_matrix.is_ok_and(|matrix| matrix.rows.len() > 2 && matrix.is_symmetric()) {
        return from_matrix(reader);
    }
    let mut notes = Notes::default();
    let points = csv::read_points(source, &mut notes);
    if csv::names_edge_columns(source) && (points.is_err() || !notes.warnings.is_empty()) {
        return from_edges(reader);
    }
    if points.is_err() && csv::holds_matrix(source, |matrix| matrix.is_hollow()) {
        return from_matrix(reader);
    }
    reader.notes.extend(&notes);
    from_points(reader, points?)
}

fn from_points(reader: &mut Reader<'_>, points: Points) -> Result<Cities> {
    let Points { coordinates, is_geographic, names } = points;
    let cities = coordinates.len();
    check_order(cities).map_err(|error| reader.source.error(error))?;
    let distance = if is_geographic { great_circle } else { straight_line };
    let rule = if is_geographic { "kilometres along great circles" } else { "Euclidean" };
    reader.notes.say(format_args!("distances are {rule}, and not rounded"));
    Ok(Cities {
        distances: Array2::from_shape_fn((cities, cities), |(i, j)| {
            distance(coordinates[i.min(j)], coordinates[i.max(j)])
        }),
        coordinates: Some(coordinates.iter().map(|&[x, y, _]| [x, y]).collect()),
        names,
    })
}

fn straight_line(from: [f64; 3], to: [f64; 3]) -> f64 {
    from.iter().zip(to).map(|(from, to)| (from - to).powi(2)).sum::<f64>().sqrt()
}

/// The haversine formula, for a longitude and a latitude in degrees.
fn great_circle(from: [f64; 3], to: [f64; 3]) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let parallels = from[1].to_radians().cos() * to[1].to_radians().cos();
    let of_angle = haversine(to[1] - from[1]) + parallels * haversine(to[0] - from[0]);
    2.0 * EARTH_RADIUS * of_angle.sqrt().min(1.0).asin()
}

/// A distance may be left out on one side of the diagonal, and the diagonal is passed over.
fn from_matrix(reader: &mut Reader<'_>) -> Result<Cities> {
    let matrix = csv::read_square_matrix(reader.source)?;
    reader.notes.extend(&matrix.notes);
    let (cities, is_triangular) = (matrix.rows.len(), matrix.is_triangular());
    let mut distances = Array2::zeros((cities, cities));
    for row in 0..cities {
        for column in 0..row {
            let refuse = |fault: &str| {
                let cause = format!("the distance between cities {} and {} {fault}", column + 1, row + 1);
                Err(reader.source.error_at(matrix.lines[row], cause))
            };
            let distance = match (matrix.rows[row][column], matrix.rows[column][row]) {
                (Some(there), Some(back)) if is_triangular => there + back,
                (Some(there), Some(back)) if there != back => {
                    return refuse("differs from the way back; only the symmetric TSP is supported");
                }
                (Some(distance), _) | (_, Some(distance)) => distance,
                (None, None) => return refuse("is missing"),
            };
            distances[[row, column]] = distance;
            distances[[column, row]] = distance;
        }
    }
    Ok(Cities { distances, coordinates: None, names: matrix.names().map(<[String]>::to_vec) })
}

fn from_edges(reader: &mut Reader<'_>) -> Result<Cities> {
    let graph = graphs::read(reader, Weights::OfEdges)?;
    let (listed, pairs) = (graph.edges.len(), graph.order * graph.order.saturating_sub(1) / 2);
    if listed < pairs {
        let cause =
            format!("a tour needs a distance for each of the {pairs} pairs of cities, but the file has {listed}");
        return Err(reader.source.error(cause));
    }
    let mut distances = Array2::zeros((graph.order, graph.order));
    for (i, j, distance) in graph.edges {
        distances[[i, j]] = distance;
        distances[[j, i]] = distance;
    }
    Ok(Cities { distances, coordinates: None, names: graph.names })
}
