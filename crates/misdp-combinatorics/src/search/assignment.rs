//! Taillard's robust tabu search for the quadratic assignment problem, for any data, symmetric or not.

use ndarray::Array2;
use rand::Rng;

use super::affordable;
use crate::random::Random;

/// The cost `Σ flows[i][j] distances[p(i)][p(j)] + Σ linear[i][p(i)]` of a permutation `p`.
pub struct AssignmentSearch<'a> {
    pub flows: &'a Array2<f64>,
    pub distances: &'a Array2<f64>,
    pub linear: &'a Array2<f64>,
}

/// Two facilities that trade places.
struct Exchange {
    /// It sets a record, or makes a long-unused placement, and so goes before all that do not.
    is_urgent: bool,
    change: f64,
    facilities: [usize; 2],
}

impl Exchange {
    fn beats(&self, other: &Self) -> bool {
        (!self.is_urgent, self.change) < (!other.is_urgent, other.change)
    }
}

impl AssignmentSearch<'_> {
    /// The cheapest permutation met in about `steps` exchanges from `places`.
    pub fn run(&self, mut places: Vec<usize>, steps: usize, random: &mut Random) -> Vec<usize> {
        let n = places.len();
        if n < 2 {
            return places;
        }
        let mut changes = Array2::from_shape_fn((n, n), |(r, s)| if s < r { self.change(&places, r, s) } else { 0.0 });
        let mut barred_until = Array2::<usize>::zeros((n, n));
        // Costs count from that of the start.
        let mut cost = 0.0;
        let mut record = 0.0;
        let mut best = places.clone();
        let forgotten = 3 * n * n;
        for now in 1..=affordable(steps, 2 * n * n) {
            let mut chosen: Option<Exchange> = None;
            for r in 1..n {
                for s in 0..r {
                    let change = changes[[r, s]];
                    let free_from = barred_until[[r, places[s]]].min(barred_until[[s, places[r]]]);
                    let is_urgent = cost + change < record || free_from + forgotten < now;
                    let exchange = Exchange { is_urgent, change, facilities: [r, s] };
                    if (is_urgent || free_from < now) && chosen.as_ref().is_none_or(|old| exchange.beats(old)) {
                        chosen = Some(exchange);
                    }
                }
            }
            let Some(Exchange { change, facilities: [r, s], .. }) = chosen else { continue };
            for facility in [r, s] {
                barred_until[[facility, places[facility]]] = now + random.random_range(1..=n + n / 2);
            }
            places.swap(r, s);
            cost += change;
            if cost < record {
                record = cost;
                best.clone_from(&places);
            }
            self.update(&mut changes, &places, r, s);
        }
        best
    }

    /// What exchanging the places of `r` and `s` adds to the cost.
    fn change(&self, places: &[usize], r: usize, s: usize) -> f64 {
        let (a, b, c) = (self.flows, self.distances, self.linear);
        let (pr, ps) = (places[r], places[s]);
        let mut change = (a[[r, r]] - a[[s, s]]) * (b[[ps, ps]] - b[[pr, pr]])
            + (a[[r, s]] - a[[s, r]]) * (b[[ps, pr]] - b[[pr, ps]])
            + (c[[r, ps]] + c[[s, pr]] - c[[r, pr]] - c[[s, ps]]);
        for (k, &pk) in places.iter().enumerate().filter(|&(k, _)| k != r && k != s) {
            change += (a[[k, r]] - a[[k, s]]) * (b[[pk, ps]] - b[[pk, pr]])
                + (a[[r, k]] - a[[s, k]]) * (b[[ps, pk]] - b[[pr, pk]]);
        }
        change
    }

    /// Brings `changes` up to date after `r` and `s` were exchanged; a pair without them takes constant time.
    fn update(&self, changes: &mut Array2<f64>, places: &[usize], r: usize, s: usize) {
        let (a, b) = (self.flows, self.distances);
        let (pr, ps) = (places[r], places[s]);
        let differences: Vec<[f64; 4]> = (places.iter().enumerate())
            .map(|(k, &pk)| {
                [a[[r, k]] - a[[s, k]], b[[ps, pk]] - b[[pr, pk]], a[[k, r]] - a[[k, s]], b[[pk, ps]] - b[[pk, pr]]]
            })
            .collect();
        for (u, first) in differences.iter().enumerate() {
            for (v, second) in differences[..u].iter().enumerate() {
                if u == r || u == s || v == r || v == s {
                    changes[[u, v]] = self.change(places, u, v);
                } else {
                    changes[[u, v]] += (first[0] - second[0]) * (first[1] - second[1])
                        + (first[2] - second[2]) * (first[3] - second[3]);
                }
            }
        }
    }
}
