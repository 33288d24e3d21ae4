//! A cone whose members are variables of their own, as rows. The members' equations then carry its dual values.

use misdp_cuts::Domains;
use misdp_model::Cone;
use misdp_presolve::Affine;
use misdp_relax::Row;

use crate::curved::{Curved, Fan};

pub struct Outer {
    cones: Vec<Curved>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    integer: Vec<bool>,
}

impl Outer {
    /// Each cone comes with the range of its members among this many variables.
    pub fn new(variable_count: usize, cones: &[(&Cone, std::ops::Range<usize>)]) -> Self {
        let curved = |(index, (cone, range)): (usize, &(&Cone, std::ops::Range<usize>))| {
            let member = |variable| Affine { constant: 0.0, terms: vec![(variable, 1.0)] };
            Curved::new(index, cone, &range.clone().map(member).collect::<Vec<_>>())
        };
        Self {
            cones: cones.iter().enumerate().map(curved).collect(),
            lower: vec![f64::NEG_INFINITY; variable_count],
            upper: vec![f64::INFINITY; variable_count],
            integer: vec![false; variable_count],
        }
    }

    fn domains(&self) -> Domains<'_> {
        Domains { lower: &self.lower, upper: &self.upper, integer: &self.integer }
    }

    pub fn first_rows(&self) -> Vec<Row> {
        let tangents = self.cones.iter().flat_map(|cone| cone.first_tangents(self.domains())).map(|cut| cut.row);
        self.cones.iter().flat_map(Curved::signs).chain(tangents).collect()
    }

    /// Tangents that separate a point by more than `least_depth`.
    pub fn separate(&self, point: &[f64], least_depth: f64) -> Vec<Row> {
        let mut cuts = Vec::new();
        self.cones.iter().for_each(|cone| cone.separate(point, self.domains(), least_depth, Fan::Wide, &mut cuts));
        cuts.into_iter().map(|cut| cut.row).collect()
    }
}
