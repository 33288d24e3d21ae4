//! Facilities whose places are fixed in advance. What is left is a smaller problem with a linear term.

use misdp_formulations::Lift;
use ndarray::{Array2, Axis};

use super::Qap;
use crate::Error;

/// The facilities and the places that are still open, and the problem of matching them.
pub(super) struct Rest {
    pub(super) problem: Qap,
    pub(super) matching: Matching,
    /// What the fixed facilities cost among themselves.
    constant: f64,
}

#[derive(Clone)]
pub(super) struct Matching {
    facilities: Vec<usize>,
    places: Vec<usize>,
    fixed: Vec<(usize, usize)>,
}

impl Rest {
    pub(super) fn of(whole: &Qap) -> Self {
        let order = whole.order();
        // A problem needs one facility, and the last one has no choice anyway.
        let fixed = whole.fixed[..whole.fixed.len().min(order - 1)].to_vec();
        let facilities: Vec<usize> =
            (0..order).filter(|&facility| fixed.iter().all(|pair| pair.0 != facility)).collect();
        let places: Vec<usize> = (0..order).filter(|&place| fixed.iter().all(|pair| pair.1 != place)).collect();
        let cost = |(i, k): (usize, usize), (j, l): (usize, usize)| whole.flows[[i, j]] * whole.distances[[k, l]];
        let linear = Array2::from_shape_fn((facilities.len(), places.len()), |(row, column)| {
            let open = (facilities[row], places[column]);
            whole.linear[open] + fixed.iter().map(|&pair| cost(open, pair) + cost(pair, open)).sum::<f64>()
        });
        let among_fixed =
            |&pair: &(usize, usize)| whole.linear[pair] + fixed.iter().map(|&other| cost(pair, other)).sum::<f64>();
        let problem = Qap {
            flows: whole.flows.select(Axis(0), &facilities).select(Axis(1), &facilities),
            distances: whole.distances.select(Axis(0), &places).select(Axis(1), &places),
            linear,
            fixed: Vec::new(),
        };
        Self {
            problem,
            constant: fixed.iter().map(among_fixed).sum(),
            matching: Matching { facilities, places, fixed },
        }
    }

    /// A formulation of the rest as one of the whole problem.
    pub(super) fn extend(&self, lift: Lift<Vec<usize>>) -> Result<Lift<Vec<usize>>, Error> {
        let (mut model, encode, decode) = lift.into_parts();
        model.minimize(model.objective().clone() + self.constant)?;
        let (inward, outward) = (self.matching.clone(), self.matching.clone());
        let lift = Lift::new(model, encode, decode);
        Ok(lift.map(move |whole: &Vec<usize>| inward.restricted(whole), move |rest| outward.completed(&rest)))
    }
}

impl Matching {
    /// The open facilities' places, counted among the open ones.
    pub(super) fn restricted(&self, whole: &[usize]) -> Option<Vec<usize>> {
        self.facilities.iter().map(|&facility| self.places.binary_search(whole.get(facility)?).ok()).collect()
    }

    pub(super) fn completed(&self, rest: &[usize]) -> Vec<usize> {
        let mut whole = vec![0; self.facilities.len() + self.fixed.len()];
        let open = self.facilities.iter().zip(rest).map(|(&facility, &place)| (facility, self.places[place]));
        for (facility, place) in open.chain(self.fixed.iter().copied()) {
            whole[facility] = place;
        }
        whole
    }
}
