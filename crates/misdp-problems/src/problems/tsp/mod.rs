//! The symmetric travelling salesman problem (Examples 5 and 6).

mod models;

use itertools::Itertools;
use misdp_formulations::Lift;
use misdp_formulations::size::check_order;
use misdp_model::Sense;
use ndarray::Array2;
use serde_json::{Value, json};

use crate::data::{check_finite, check_pairs, check_permutation};
use crate::entry::Entry;
use crate::labels::Labels;
use crate::negated::Negatable;
use crate::random::random;
use crate::random::random_matrix;
use crate::read::{Flag, cities};
use crate::search::tour::TourSearch;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "tsp",
    summary: "the shortest closed tour through all cities",
    formulations: &[Formulation::CONNECTIVITY, Formulation::SCHEME, Formulation::QAP],
    formats: &[Format::Tsplib, Format::Csv, Format::Matrix, Format::MatrixMarket],
    implied_by: &[Format::Tsplib],
    flags: &[Flag::Maximize],
    read: |reading| {
        let cities = cities::read(&mut reading.reader())?;
        let mut problem = Tsp::new(cities.distances)?;
        if let Some(coordinates) = cities.coordinates {
            problem = problem.with_coordinates(coordinates)?;
        }
        if let Some(names) = cities.names {
            problem = problem.with_names(names)?;
        }
        Ok(reading.directed(problem))
    },
    generate: |size, seed| Ok(Instance::unnamed(Tsp::random(size, seed)?)),
};

/// The shortest closed tour. A solution lists the cities in order; as JSON it is `{"tour": [..]}`, by name or counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Tsp {
    distances: Array2<f64>,
    coordinates: Option<Vec<[f64; 2]>>,
    labels: Labels,
}

impl Tsp {
    /// A symmetric matrix with a zero diagonal, for at least three cities.
    pub fn new(distances: Array2<f64>) -> Result<Self, Error> {
        check_pairs("distances", &distances, distances.nrows())?;
        if distances.nrows() < 3 {
            return Err(Error::invalid(
                "dimension",
                format_args!("is {}, but a tour needs at least 3 cities", distances.nrows()),
            ));
        }
        Ok(Self { labels: Labels::numbered(distances.nrows()), distances, coordinates: None })
    }

    /// Gives each city a place in pictures. The distances do not change.
    pub fn with_coordinates(self, coordinates: Vec<[f64; 2]>) -> Result<Self, Error> {
        check_finite("coordinates", coordinates.iter().flatten())?;
        if coordinates.len() != self.cities() {
            return Err(Error::invalid("coordinates", "must hold one place for each city"));
        }
        Ok(Self { coordinates: Some(coordinates), ..self })
    }

    /// Gives each city a name, for solutions written as JSON and for pictures.
    pub fn with_names(self, names: Vec<String>) -> Result<Self, Error> {
        Ok(Self { labels: self.labels.renamed(names, "city")?, ..self })
    }

    /// Random points of a 100 by 100 square, with rounded Euclidean distances.
    pub fn random(cities: usize, seed: u64) -> Result<Self, Error> {
        check_order(cities)?;
        let points: Vec<[f64; 2]> = random_matrix((cities, 2), 0, 100, &mut random(seed))
            .rows()
            .into_iter()
            .map(|row| [row[0], row[1]])
            .collect();
        let distance =
            |(i, j): (usize, usize)| (points[i][0] - points[j][0]).hypot(points[i][1] - points[j][1]).round();
        Self::new(Array2::from_shape_fn((cities, cities), distance))?.with_coordinates(points)
    }

    /// The number of cities.
    pub fn cities(&self) -> usize {
        self.distances.nrows()
    }

    /// The distances.
    pub fn distances(&self) -> &Array2<f64> {
        &self.distances
    }
}

/// The tour that takes the edges in increasing order of cost, while they form paths.
fn greedy_tour(cities: usize, cost: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut edges: Vec<_> = (0..cities).tuple_combinations().map(|(i, j)| (cost(i, j), i as u32, j as u32)).collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut neighbours = vec![Vec::new(); cities];
    // For a city at the end of a path, the city at its other end.
    let mut far_end: Vec<usize> = (0..cities).collect();
    for (i, j) in edges.into_iter().map(|(_, i, j)| (i as usize, j as usize)) {
        if neighbours[i].len() < 2 && neighbours[j].len() < 2 && far_end[i] != j {
            neighbours[i].push(j);
            neighbours[j].push(i);
            let (first, last) = (far_end[i], far_end[j]);
            (far_end[first], far_end[last]) = (last, first);
        }
    }
    let start = (0..cities).find(|&city| neighbours[city].len() < 2).map(|city| (city, city));
    let step = |&(previous, city): &(usize, usize)| {
        neighbours[city].iter().find(|&&next| next != previous).map(|&next| (city, next))
    };
    std::iter::successors(start, step).map(|(_, city)| city).collect()
}

/// The same tour from city 0, towards its lower neighbour.
fn normalized(tour: &[usize]) -> Vec<usize> {
    let mut tour = tour.to_vec();
    let start = tour.iter().position(|&city| city == 0).unwrap_or(0);
    tour.rotate_left(start);
    if tour.get(1) > tour.last() {
        tour[1..].reverse();
    }
    tour
}

impl Negatable for Tsp {
    fn negated(self) -> Self {
        Self { distances: -self.distances, ..self }
    }
}

impl Problem for Tsp {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        format!("{} cities", self.cities())
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        check_order(self.cities())?;
        match formulation {
            Formulation::CONNECTIVITY => self.connectivity(),
            Formulation::SCHEME => self.scheme(),
            Formulation::QAP => self.assignment(),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, tour: &Vec<usize>) -> Result<f64, Rejection> {
        check_permutation(tour, self.cities())?;
        Ok(tour.iter().circular_tuple_windows().map(|(&from, &to)| self.distances[[from, to]]).sum())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        let others = (1..self.cities()).permutations(self.cities() - 1).filter(|others| others.first() < others.last());
        others.for_each(|others| visit([0].into_iter().chain(others).collect()));
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        let cities = self.cities();
        let start = greedy_tour(cities, |i, j| self.distances[[i, j]]);
        Some(TourSearch::new(&self.distances, start).run(cities * cities / 4, &mut random(seed)))
    }

    fn improve(&self, tour: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        check_permutation(&tour, self.cities()).ok()?;
        Some(TourSearch::new(&self.distances, tour).run(self.cities() / 2, &mut random(seed)))
    }

    fn write_solution(&self, tour: &Vec<usize>) -> Result<Value, Rejection> {
        check_permutation(tour, self.cities())?;
        Ok(json!({ "tour": self.labels.write_list(normalized(tour)) }))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.labels.read_list(json, "tour")
    }

    fn picture(&self, tour: &Vec<usize>) -> Result<Picture, Rejection> {
        check_permutation(tour, self.cities())?;
        Ok(Picture::Tour { labels: self.labels.all(), coordinates: self.coordinates.clone(), order: tour.clone() })
    }
}
