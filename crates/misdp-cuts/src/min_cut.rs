//! Light cuts of a weighted graph: its components if it has several, else the cuts of the phases of Stoer and
//! Wagner's algorithm, among which is a minimum cut. Time `O(n^3)`.

/// An edge below this share of the heaviest does not connect.
const FAINT: f64 = 1e-9;

/// The smaller side of each cut, in ascending order. `weights` is a symmetric matrix of nonnegative entries.
pub fn light_cuts(order: usize, mut weights: Vec<f64>) -> Vec<Vec<usize>> {
    let mut sides = components(order, &weights);
    if sides.len() == 1 {
        sides = phases(order, &mut weights);
    }
    for side in &mut sides {
        side.sort_unstable();
        if 2 * side.len() > order || (2 * side.len() == order && side[0] > 0) {
            *side = (0..order).filter(|vertex| side.binary_search(vertex).is_err()).collect();
        }
    }
    sides.retain(|side| side.len() > 1);
    sides.sort_unstable();
    sides.dedup();
    sides
}

fn components(order: usize, weights: &[f64]) -> Vec<Vec<usize>> {
    let floor = FAINT * weights.iter().fold(0.0, |most, &weight| if weight > most { weight } else { most });
    let (mut is_seen, mut components) = (vec![false; order], Vec::new());
    while let Some(start) = is_seen.iter().position(|seen| !seen) {
        is_seen[start] = true;
        let (mut component, mut next) = (vec![start], 0);
        while let Some(&vertex) = component.get(next) {
            next += 1;
            for (other, &weight) in weights[vertex * order..][..order].iter().enumerate() {
                if weight > floor && !std::mem::replace(&mut is_seen[other], true) {
                    component.push(other);
                }
            }
        }
        components.push(component);
    }
    components
}

fn phases(order: usize, weights: &mut [f64]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = (0..order).map(|vertex| vec![vertex]).collect();
    let mut alive: Vec<usize> = (0..order).collect();
    let (mut attachment, mut sides) = (vec![0.0; order], Vec::new());
    while alive.len() > 1 {
        // Sorts `alive` by maximum adjacency.
        attachment.fill(0.0);
        for placed in 1..alive.len() {
            let edges = &weights[alive[placed - 1] * order..][..order];
            let (mut best, mut most) = (placed, -1.0);
            for at in placed..alive.len() {
                attachment[at] += edges[alive[at]];
                if attachment[at] > most {
                    (best, most) = (at, attachment[at]);
                }
            }
            alive.swap(placed, best);
            attachment.swap(placed, best);
        }
        let (kept, last) = (alive[alive.len() - 2], alive[alive.len() - 1]);
        alive.pop();
        for &other in &alive {
            weights[kept * order + other] += weights[last * order + other];
            weights[other * order + kept] = weights[kept * order + other];
        }
        let side = std::mem::take(&mut groups[last]);
        groups[kept].extend(&side);
        sides.push(side);
    }
    sides
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use rand_xoshiro::Xoshiro256PlusPlus as Random;

    #[test]
    fn a_minimum_cut_is_among_the_phases() {
        let order = 8;
        for seed in 0..200 {
            let (mut random, mut weights) = (Random::seed_from_u64(seed), vec![0.0; order * order]);
            for (i, j) in (0..order).flat_map(|i| (0..i).map(move |j| (i, j))) {
                weights[i * order + j] = f64::from(random.random_range(-4..5).max(0));
                weights[j * order + i] = weights[i * order + j];
            }
            let weight = |set: usize| -> f64 {
                let crosses = |at: &usize| set >> (at / order) & 1 > set >> (at % order) & 1;
                (0..order * order).filter(crosses).map(|at| weights[at]).sum()
            };
            let sides = super::phases(order, &mut weights.clone());
            let found = sides.iter().map(|side| weight(side.iter().map(|vertex| 1 << vertex).sum()));
            assert_eq!(found.reduce(f64::min), (1..(1 << order) - 1).map(weight).reduce(f64::min));
        }
    }
}
