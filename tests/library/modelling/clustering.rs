//! Clusters of equal size, against the distances to the centres in every partition.

use approx::assert_relative_eq;
use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array2, Axis};
use misdp::{Domain, Model, Status};

use super::{SEEDS, random_matrix, solve};

const CLUSTERS: usize = 3;
const SIZE: usize = 3;

fn equal_clusters(squared_distances: &Array2<f64>, clusters: f64) -> Result<Model, ModelError> {
    let points = squared_distances.nrows();
    let size = points as f64 / clusters;
    let mut model = Model::new();
    let together = model.symmetric_with_diagonal("X", points, Domain::BINARY, 1.0);
    model.psd(&(clusters * &together - 1.0))?;
    model.constrain(together.row_sums().equals(size))?;
    model.minimize(together.inner(squared_distances) / (2.0 * size))?;
    Ok(model)
}

/// The least sum of squared distances from the `free` points to the centres of their clusters.
fn least_spread(points: &Array2<f64>, free: &[usize]) -> f64 {
    let Some((&first, others)) = free.split_first() else { return 0.0 };
    let spread = |mut cluster: Vec<usize>| {
        cluster.push(first);
        let members = points.select(Axis(0), &cluster);
        let offsets = &members - &members.mean_axis(Axis(0)).unwrap();
        let rest = others.iter().copied().filter(|point| !cluster.contains(point)).collect_vec();
        offsets.pow2().sum() + least_spread(points, &rest)
    };
    others.iter().copied().combinations(SIZE - 1).map(spread).fold(f64::INFINITY, f64::min)
}

#[test]
fn no_partition_lies_closer_to_its_centres() {
    let count = CLUSTERS * SIZE;
    for seed in SEEDS {
        let points = random_matrix(count, 2, seed);
        let squares = Array2::from_shape_fn((count, count), |(i, j)| (&points.row(i) - &points.row(j)).pow2().sum());
        let (outcome, notes) = solve(&equal_clusters(&squares, CLUSTERS as f64).unwrap());
        assert_eq!(outcome.status(), Status::Optimal);
        assert!(notes.contains("block 0 is a packing block"), "{notes}");
        let best = least_spread(&points, &(0..count).collect_vec());
        assert_relative_eq!(outcome.objective().unwrap(), best, max_relative = 1e-12);
    }
}
