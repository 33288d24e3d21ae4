//! Sparse integer least squares (Example 9): minimise `|Mx - b|² / n` over x in {0, ±1} with at most K nonzeros.
//!
//! Model (32) writes x = y₁ - y₂ and diag X = y₁ + y₂. With y₁ and y₂ binary, and not both 1, `[1 x'; x X]` PSD forces
//! X = xx' (Proposition 5). With real y₁ and y₂, as the paper has them, X could exceed xx'.

use misdp_formulations::Lift;
use misdp_formulations::size::check_order;
use misdp_model::{Domain, Model, Sense, block};
use ndarray::{Array1, Array2, aview1};
use rand::Rng;
use serde_json::{Value, json};

use crate::data::{check_finite, check_length, from_rows, whole_number};
use crate::entry::Entry;
use crate::enumerate::for_each_word;
use crate::error::require;
use crate::labels::read_numbers;
use crate::random::random;
use crate::random::{random_integers, random_matrix};
use crate::read::json::{ProblemField, Rows};
use crate::search::affordable;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "sparse-least-squares",
    summary: "the least mean squared residual over vectors of 0 and ±1 with few nonzeros",
    formulations: &[Formulation::TERNARY],
    formats: &[Format::Json],
    implied_by: &[],
    flags: &[],
    read: |reading| {
        let file: File = misdp_io::text::json(reading.source)?;
        let max_nonzeros = whole_number("max_nonzeros", file.max_nonzeros)?;
        Ok(Instance::unnamed(SparseLeastSquares::new(from_rows("matrix", &file.matrix)?, file.target, max_nonzeros)?))
    },
    generate: |size, seed| Ok(Instance::unnamed(SparseLeastSquares::random(size, seed)?)),
};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "problem")]
    _problem: ProblemField,
    matrix: Rows,
    target: Vec<f64>,
    max_nonzeros: f64,
}

/// Minimise the mean of the squared entries of `matrix * x - target` over vectors x of 0 and ±1 with few nonzeros. A
/// solution is x; as JSON it is `{"x": [..]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct SparseLeastSquares {
    matrix: Array2<f64>,
    target: Array1<f64>,
    max_nonzeros: usize,
    /// M'M.
    gram: Array2<f64>,
}

impl SparseLeastSquares {
    /// The matrix needs a row and a column, and the target an entry for each row.
    pub fn new(matrix: Array2<f64>, target: Vec<f64>, max_nonzeros: usize) -> Result<Self, Error> {
        if matrix.is_empty() {
            return Err(Error::invalid("matrix", "is empty"));
        }
        check_finite("matrix", &matrix)?;
        check_length("target", &target, matrix.nrows())?;
        check_order(matrix.ncols() + 1)?;
        Ok(Self {
            gram: matrix.t().dot(&matrix),
            max_nonzeros: max_nonzeros.min(matrix.ncols()),
            matrix,
            target: target.into(),
        })
    }

    /// A random instance with two rows fewer than unknowns, of which a third may be nonzero.
    pub fn random(unknowns: usize, seed: u64) -> Result<Self, Error> {
        check_order(unknowns)?;
        let (mut random, rows) = (random(seed), unknowns.saturating_sub(2).max(2));
        Self::new(
            random_matrix((rows, unknowns), -9, 9, &mut random),
            random_integers(rows, -20, 20, &mut random),
            unknowns.div_ceil(3),
        )
    }

    /// Tabu search. A step changes one entry, or moves a nonzero to another position with either sign.
    fn search(&self, mut x: Vec<i8>, steps: usize, seed: u64) -> Vec<i8> {
        x.iter_mut()
            .filter(|entry| **entry != 0)
            .enumerate()
            .for_each(|(count, entry)| *entry = entry.signum() * i8::from(count < self.max_nonzeros));
        let (length, gram, mut random) = (x.len(), &self.gram, random(seed));
        // Half the gradient of the squared residual.
        let mut slope = gram.dot(&aview1(&x).mapv(f64::from)) - self.matrix.t().dot(&self.target);
        let (mut cost, mut best) = (0.0, (0.0, x.clone()));
        let mut barred_until = vec![0; length];
        for now in 1..=affordable(steps, 4 * length * (self.max_nonzeros + 1)) {
            let support: Vec<usize> = (0..length).filter(|&i| x[i] != 0).collect();
            let change = |i: usize, by: i8| f64::from(by) * (2.0 * slope[i] + f64::from(by) * gram[[i, i]]);
            let mut chosen: Option<(f64, [(usize, i8); 2])> = None;
            let mut offer = |change: f64, step: [(usize, i8); 2]| {
                if chosen.is_none_or(|(least, _)| change < least)
                    && (cost + change < best.0 || step.iter().all(|&(i, _)| barred_until[i] < now))
                {
                    chosen = Some((change, step));
                }
            };
            for (i, value) in (0..length).flat_map(|i| [(i, -1), (i, 0), (i, 1)]).filter(|&(i, value)| x[i] != value) {
                let by = value - x[i];
                if x[i] != 0 || support.len() < self.max_nonzeros {
                    offer(change(i, by), [(i, by), (i, 0)]);
                }
                for &j in support.iter().filter(|_| x[i] == 0) {
                    offer(
                        change(i, by) + change(j, -x[j]) - 2.0 * f64::from(by * x[j]) * gram[[i, j]],
                        [(i, by), (j, -x[j])],
                    );
                }
            }
            let Some((change, step)) = chosen else { continue };
            for (i, by) in step {
                x[i] += by;
                slope.scaled_add(by.into(), &gram.row(i));
                barred_until[i] =
                    now + random.random_range(1..=if x[i] == 0 { 2 + length / 3 } else { 1 + self.max_nonzeros / 2 });
            }
            cost += change;
            if cost < best.0 {
                best = (cost, x.clone());
            }
        }
        best.1
    }
}

impl Problem for SparseLeastSquares {
    type Solution = Vec<i8>;

    fn describe(&self) -> String {
        format!("{} by {}, at most {} nonzeros", self.matrix.nrows(), self.matrix.ncols(), self.max_nonzeros)
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<i8>>, Error> {
        if formulation != Formulation::TERNARY {
            return Err(formulation.foreign());
        }
        let (rows, length) = self.matrix.dim();
        let mut model = Model::new();
        let (positive, negative) =
            (model.vector("y1", length, Domain::BINARY), model.vector("y2", length, Domain::BINARY));
        let (vector, squares) = (&positive - &negative, &positive + &negative);
        let products = model.symmetric_with_diagonal("X", length, Domain::TERNARY, &squares);
        model.constrain(squares.at_most(1.0))?;
        model.constrain(squares.sum().at_most(self.max_nonzeros as f64))?;
        model.psd(&block![[1.0, vector.t()], [&vector, &products]])?;
        let pull = vector.weighted_sum(&self.matrix.t().dot(&self.target).to_vec());
        model.minimize(
            (products.inner(&self.gram) - 2.0 * pull + self.target.dot(&self.target)).simplified() / rows as f64,
        )?;

        let encode = move |x: &Vec<i8>, values: &mut [f64]| {
            (x.len() == length).then(|| {
                positive.assign(values, |i, _| f64::from(x[i] > 0));
                negative.assign(values, |i, _| f64::from(x[i] < 0));
                products.assign(values, |i, j| f64::from(x[i]) * f64::from(x[j]));
            })
        };
        Ok(Lift::new(model, encode, move |values| {
            vector.iter().map(|entry| entry.value(values).round().clamp(-1.0, 1.0) as i8).collect()
        }))
    }

    fn evaluate(&self, x: &Vec<i8>) -> Result<f64, Rejection> {
        Rejection::check_length(x.len(), self.matrix.ncols())?;
        require!(x.iter().all(|entry| (-1..=1).contains(entry)), "`x` must hold only -1, 0 and 1");
        let nonzeros = x.iter().filter(|&&entry| entry != 0).count();
        require!(
            nonzeros <= self.max_nonzeros,
            "`x` has {nonzeros} nonzeros, above the limit of {}",
            self.max_nonzeros
        );
        let residual = self.matrix.dot(&aview1(x).mapv(f64::from)) - &self.target;
        Ok(residual.dot(&residual) / residual.len() as f64)
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<i8>)) {
        let radix = |prefix: &[usize]| {
            if prefix.iter().filter(|&&digit| digit != 0).count() < self.max_nonzeros { 3 } else { 1 }
        };
        for_each_word(self.matrix.ncols(), radix, |word| visit(word.iter().map(|&digit| [0, 1, -1][digit]).collect()));
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<i8>> {
        let length = self.matrix.ncols();
        Some(self.search(vec![0; length], length * length + 10, seed))
    }

    fn improve(&self, x: Vec<i8>, seed: u64) -> Option<Vec<i8>> {
        (x.len() == self.matrix.ncols()).then(|| self.search(x, self.matrix.ncols(), seed))
    }

    fn write_solution(&self, x: &Vec<i8>) -> Result<Value, Rejection> {
        Ok(json!({ "x": x }))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<i8>, Rejection> {
        let x = read_numbers(&json["x"], "x")?;
        require!(x.iter().all(|entry| [-1.0, 0.0, 1.0].contains(entry)), "`x` must hold only -1, 0 and 1");
        Ok(x.into_iter().map(|entry| entry as i8).collect())
    }

    fn picture(&self, x: &Vec<i8>) -> Result<Picture, Rejection> {
        let entries = Array2::from_shape_fn((1, x.len()), |(_, i)| f64::from(x[i]));
        self.evaluate(x).map(|_| Picture::Matrix { chosen: entries.mapv(|entry| entry != 0.0), entries })
    }
}
