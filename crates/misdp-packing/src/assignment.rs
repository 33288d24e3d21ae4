//! Rounding and local search where the one class is a permutation: its points are the cells of a square grid, and each
//! row and column of the grid holds exactly one.

use rand::Rng;

use crate::problem::{Packing, Problem};
use crate::tabu::Steps;
use misdp_structure::Interval;
use misdp_tree::Random;

#[derive(Debug)]
pub(crate) struct Grid {
    size: usize,
    /// The point of each cell, row by row. A cell without one is forbidden.
    cells: Vec<Option<usize>>,
    /// The full matrix of costs on the cells, with a penalty on what the root forbids.
    costs: Vec<f64>,
}

impl Grid {
    pub(crate) fn find(problem: &Problem) -> Option<Self> {
        let is_choice = |row: &&super::problem::ClassRow| {
            row.weights.iter().all(|term| term.1.abs() == 1.0 && row.limits == [Interval::at(term.1)])
        };
        (problem.anchors == 1).then_some(())?;
        // Lines are sorted into the two directions as they come: a line that meets no row is a row.
        let mut places: Vec<[Option<usize>; 2]> = vec![[None; 2]; problem.points];
        let mut counts = [0; 2];
        for line in problem.class_rows.iter().filter(is_choice) {
            let direction =
                (0..2).find(|&direction| line.weights.iter().all(|term| places[term.0][direction].is_none()))?;
            line.weights.iter().for_each(|term| places[term.0][direction] = Some(counts[direction]));
            counts[direction] += 1;
        }
        // The costs take memory for each pair of cells, so most cells must exist.
        let size =
            Some(counts[0]).filter(|&size| size == counts[1] && size > 1 && size * size <= 4 * problem.points)?;
        let mut cells = vec![None; size * size];
        for (point, place) in places.iter().enumerate().skip(1) {
            match *place {
                [Some(row), Some(column)] if cells[row * size + column].is_none() => {
                    cells[row * size + column] = Some(point)
                }
                _ if problem.root.entry(point, point).is_some() => {}
                _ => return None,
            }
        }
        let penalty = 4.0 * size as f64 * problem.unit();
        let cost = |first: Option<usize>, second: Option<usize>| match first.zip(second) {
            Some((i, j)) if problem.root.entry(i, j) != Some(false) => problem.cost(i, j),
            _ => penalty,
        };
        let costs = cells.iter().flat_map(|&first| cells.iter().map(move |&second| cost(first, second))).collect();
        Some(Self { size, cells, costs })
    }

    /// Takes cells greedily by `preference`, a function of their points, and improves that by tabu search on exchanges.
    pub(crate) fn search(
        &self,
        problem: &Problem,
        preference: impl Fn(usize) -> f64,
        steps: Steps<'_>,
        random: &mut Random,
    ) -> Packing {
        let (size, count) = (self.size, self.cells.len());
        let mut ranked: Vec<(f64, usize)> = (0..count)
            .map(|cell| (self.cells[cell].map_or(-1.0, &preference) + 0.05 * random.random::<f64>(), cell))
            .collect();
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (mut columns, mut taken) = (vec![size; size], vec![false; size]);
        let mut affinity: Vec<f64> = (0..count).map(|cell| self.costs[cell * count + cell]).collect();
        let toggle = |affinity: &mut [f64], cell: usize, sign: f64| {
            let own = affinity[cell];
            affinity.iter_mut().zip(&self.costs[cell * count..]).for_each(|(sum, cost)| *sum += sign * cost);
            affinity[cell] = own;
        };
        for (_, cell) in ranked {
            if columns[cell / size] == size && !taken[cell % size] {
                (columns[cell / size], taken[cell % size]) = (cell % size, true);
                toggle(&mut affinity, cell, 1.0);
            }
        }
        let (mut best, mut gain, mut banned) = (columns.clone(), 0.0, vec![0; count]);
        let pair = |first: usize, second: usize| self.costs[first * count + second];
        for step in (1..).take_while(|&step| !steps.end_before(step)) {
            let mut chosen = (f64::INFINITY, 0, 0);
            for (first, second) in (0..size).flat_map(|first| (0..first).map(move |second| (first, second))) {
                let [a, b] = [first * size + columns[first], second * size + columns[second]];
                let [c, d] = [first * size + columns[second], second * size + columns[first]];
                let crossed = pair(a, c) + pair(a, d) + pair(b, c) + pair(b, d);
                let change = affinity[c] + affinity[d] - affinity[a] - affinity[b] + pair(a, b) + pair(c, d) - crossed;
                if change < chosen.0 && (banned[c].min(banned[d]) < step || gain + change < 0.0) {
                    chosen = (change, first, second);
                }
            }
            let (change, first, second) = chosen;
            if change.is_finite() {
                columns.swap(first, second);
                for (row, other) in [(first, second), (second, first)] {
                    toggle(&mut affinity, row * size + columns[other], -1.0);
                    toggle(&mut affinity, row * size + columns[row], 1.0);
                    banned[row * size + columns[other]] = step + random.random_range(size / 2..=3 * size);
                }
                gain += change;
                if gain < 0.0 {
                    gain = 0.0;
                    best.clone_from(&columns);
                }
            }
        }
        let mut classes: Vec<Option<u32>> =
            (0..problem.points).map(|point| problem.root.is_present(point).then_some(0)).collect();
        best.iter()
            .enumerate()
            .filter_map(|(row, column)| self.cells[row * size + column])
            .for_each(|point| classes[point] = Some(0));
        Packing(classes)
    }
}

#[cfg(test)]
mod tests {
    use misdp_model::{Domain, Expr, Model, block};

    use misdp_structure::Facts;

    use super::Grid;
    use crate::Packer;

    /// A perfect matching in which row `i` may take the `degree` columns from `i` on.
    fn has_grid(size: usize, degree: usize) -> bool {
        let mut model = Model::new();
        let x = model.vector("x", size * degree, Domain::BINARY);
        let pairs = model.symmetric_with_diagonal("X", size * degree, Domain::BINARY, &x);
        model.psd(&block![[1.0, x.t()], [&x, &pairs]]).unwrap();
        for line in 0..size {
            for shift in [0, 1] {
                let cells = (0..degree).map(|step| &x[(line + shift * (size - step)) % size * degree + step]);
                model.constrain(cells.sum::<Expr>().equals(1.0)).unwrap();
            }
        }
        Grid::find(&Packer::new(&Facts::new(&model)).unwrap().problem).is_some()
    }

    #[test]
    fn a_sparse_assignment_gets_no_dense_costs() {
        assert!(has_grid(6, 3) && !has_grid(20, 3));
    }
}
