//! Matrix completion over a finite set of values (Example 8): fill the gaps so that the nuclear norm is least.
//!
//! The nuclear norm, the sum of the singular values, stands in for the rank. Its minimiser need not have the least rank.

mod model;

use itertools::Itertools;
use misdp_formulations::Lift;
use misdp_formulations::size::check_order;
use misdp_io::text::json_number;
use misdp_linalg::{Eigen, Matrix};
use misdp_model::Sense;
use ndarray::Array2;
use rand::Rng;
use serde_json::{Value, json};

use crate::data::{check_finite, from_rows};
use crate::entry::Entry;
use crate::enumerate::for_each_word;
use crate::error::require;
use crate::labels::{list, read_numbers};
use crate::random::random;
use crate::random::random_matrix;
use crate::read::json::ProblemField;
use crate::read::{Flag, Reading};
use crate::search::affordable;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};
use misdp_io::text::counted;

pub(crate) const ENTRY: Entry = Entry {
    name: "matrix-completion",
    summary: "fill a matrix's gaps from a set of values so that its nuclear norm is least",
    formulations: &[Formulation::NUCLEAR_NORM],
    formats: &[Format::Csv, Format::Matrix, Format::Json],
    implied_by: &[],
    flags: &[Flag::Values],
    read: |reading| read(reading).map(Instance::unnamed),
    generate: |size, seed| Ok(Instance::unnamed(MatrixCompletion::random(size, seed)?)),
};

/// A row and a column.
type Position = (usize, usize);

fn read(reading: &mut Reading<'_>) -> Result<MatrixCompletion, Error> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(rename = "problem")]
        _problem: ProblemField,
        matrix: Vec<Vec<Option<f64>>>,
        values: Option<Vec<f64>>,
    }
    let (rows, values) = match reading.format {
        Format::Json => misdp_io::text::json(reading.source).map(|file: File| (file.matrix, file.values))?,
        _ => {
            let matrix = misdp_io::csv::read_matrix(reading.source)?;
            reading.notes.extend(&matrix.notes);
            (matrix.rows, None)
        }
    };
    MatrixCompletion::new(
        from_rows("matrix", &rows)?,
        Flag::Values.required(reading.options.values.clone().or(values))?,
    )
}

/// Complete a matrix from a finite set of values. A solution is the whole matrix; as JSON it is `{"matrix": [[..], ..]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct MatrixCompletion {
    observed: Array2<Option<f64>>,
    /// Increasing, and not empty.
    values: Vec<f64>,
}

impl MatrixCompletion {
    /// `None` marks a gap. The values may be any numbers, and the observed entries need not be among them.
    pub fn new(observed: Array2<Option<f64>>, mut values: Vec<f64>) -> Result<Self, Error> {
        check_finite("matrix", observed.iter().flatten())?;
        check_finite("values", &values)?;
        check_order(observed.nrows() + observed.ncols())?;
        match (observed.is_empty(), values.is_empty()) {
            (true, _) => return Err(Error::invalid("matrix", "is empty")),
            (_, true) => return Err(Error::invalid("values", "is empty")),
            _ => values.sort_by(f64::total_cmp),
        }
        values.dedup();
        Ok(Self { observed, values })
    }

    /// A random matrix with one more column than rows, and up to as many gaps as rows. Consecutive seeds give values
    /// that are consecutive, that are not evenly spaced, and that are evenly spaced but not integers.
    pub fn random(rows: usize, seed: u64) -> Result<Self, Error> {
        check_order(rows.saturating_mul(2))?;
        let mut random = random(seed);
        let mut observed = random_matrix((rows, rows + 1), 1, 5, &mut random).mapv(Some);
        for _ in 0..rows {
            observed[[random.random_range(0..rows), random.random_range(0..=rows)]] = None;
        }
        let values: [&[f64]; 3] = [&[1.0, 2.0, 3.0, 4.0, 5.0], &[0.0, 1.0, 4.0], &[-1.0, 1.5, 4.0]];
        Self::new(observed, values[(seed % 3) as usize].to_vec())
    }

    fn gaps(&self) -> Vec<Position> {
        self.observed.indexed_iter().filter(|(_, entry)| entry.is_none()).map(|(position, _)| position).collect()
    }

    /// Prices a step to a neighbouring value for each gap. Then takes all steps that help, or some of the four best,
    /// which may help together though none does alone.
    fn search(&self, mut matrix: Array2<f64>, rounds: usize) -> Option<Array2<f64>> {
        let (gaps, order) = (self.gaps(), matrix.nrows() + matrix.ncols());
        let mut norm = nuclear_norm(&matrix)?;
        for _ in 0..affordable(rounds, 2 * order.pow(3) * (gaps.len() + 6)) {
            let after = |steps: &[(Position, f64)]| {
                let mut changed = matrix.clone();
                steps.iter().for_each(|&(gap, value)| changed[gap] = value);
                (nuclear_norm(&changed).unwrap_or(f64::INFINITY), changed)
            };
            let steps = gaps.iter().flat_map(|&gap| {
                let index = nearest(&self.values, matrix[gap]);
                [index + 1, index.wrapping_sub(1)].map(|index| self.values.get(index).map(|&value| (gap, value)))
            });
            let priced = steps.flatten().map(|step| (after(&[step]).0, step)).sorted_by(|a, b| a.0.total_cmp(&b.0));
            let (norms, steps): (Vec<f64>, Vec<_>) = priced.unzip();
            let helpful = steps[..norms.partition_point(|&other| other < norm)].to_vec();
            let choices = steps.iter().copied().take(4).powerset().skip(1).chain([helpful]);
            let best = choices.map(|steps| after(&steps)).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some(better) = best.filter(|best| best.0 < norm) else { break };
            (norm, matrix) = better;
        }
        Some(matrix)
    }
}

/// The position of the value nearest to `wanted`.
fn nearest(values: &[f64], wanted: f64) -> usize {
    let above = values.partition_point(|&value| value < wanted).min(values.len() - 1);
    above - usize::from(above > 0 && wanted - values[above - 1] < values[above] - wanted)
}

/// The lower triangle of `[0 M; M' 0]`, whose eigenvalues are the singular values of M with both signs.
fn dilation(matrix: &Array2<f64>) -> Matrix {
    let (rows, order) = (matrix.nrows(), matrix.nrows() + matrix.ncols());
    Matrix::from_fn(order, order, |i, j| if j < rows && rows <= i { matrix[[j, i - rows]] } else { 0.0 })
}

fn nuclear_norm(matrix: &Array2<f64>) -> Option<f64> {
    Some(Eigen::new().values_of(&dilation(matrix)).ok()?.iter().map(|value| value.abs()).sum::<f64>() / 2.0)
}

impl Problem for MatrixCompletion {
    type Solution = Array2<f64>;

    fn describe(&self) -> String {
        let (rows, columns) = self.observed.dim();
        format!(
            "{rows} by {columns}, {}, {}",
            counted(self.gaps().len(), "gap", "gaps"),
            counted(self.values.len(), "value", "values")
        )
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Array2<f64>>, Error> {
        if formulation == Formulation::NUCLEAR_NORM { self.trace_model() } else { Err(formulation.foreign()) }
    }

    fn evaluate(&self, matrix: &Array2<f64>) -> Result<f64, Rejection> {
        let (rows, columns) = self.observed.dim();
        require!(matrix.dim() == (rows, columns), "the matrix must be {rows} by {columns}");
        for ((row, column), &entry) in matrix.indexed_iter() {
            let allowed = self.observed[[row, column]].unwrap_or_else(|| self.values[nearest(&self.values, entry)]);
            require!(entry == allowed, "row {} cannot have {entry} in column {}", row + 1, column + 1);
        }
        nuclear_norm(matrix).ok_or_else(|| Rejection::new("the singular values could not be computed"))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Array2<f64>)) {
        let (gaps, mut matrix) = (self.gaps(), self.observed.mapv(Option::unwrap_or_default));
        let fill = |word: &[usize]| {
            gaps.iter().zip(word).for_each(|(&gap, &index)| matrix[gap] = self.values[index]);
            visit(matrix.clone());
        };
        for_each_word(gaps.len(), |_| self.values.len(), fill);
    }

    /// Starts from the best guess of rank one: each gap is its row's mean times its column's, over the mean of all.
    fn heuristic(&self, _seed: u64) -> Option<Array2<f64>> {
        let mean = |entries: &mut dyn Iterator<Item = &Option<f64>>| {
            let (sum, count) = entries.flatten().fold((0.0, 0.0_f64), |(sum, count), entry| (sum + entry, count + 1.0));
            sum / count.max(1.0)
        };
        let overall = mean(&mut self.observed.iter());
        let [rows, columns] = [self.observed.rows(), self.observed.columns()]
            .map(|lines| lines.into_iter().map(|line| mean(&mut line.iter())).collect::<Vec<_>>());
        let guess =
            |row: usize, column: usize| if overall == 0.0 { 0.0 } else { rows[row] * columns[column] / overall };
        let fill = |(row, column)| {
            self.observed[[row, column]].unwrap_or_else(|| self.values[nearest(&self.values, guess(row, column))])
        };
        self.search(Array2::from_shape_fn(self.observed.dim(), fill), 8)
    }

    fn improve(&self, matrix: Array2<f64>, _seed: u64) -> Option<Array2<f64>> {
        (matrix.dim() == self.observed.dim()).then(|| self.search(matrix, 1))?
    }

    fn write_solution(&self, matrix: &Array2<f64>) -> Result<Value, Rejection> {
        Ok(
            json!({ "matrix": matrix.rows().into_iter().map(|row| row.iter().copied().map(json_number).collect::<Value>()).collect::<Value>() }),
        )
    }

    fn read_solution(&self, json: &Value) -> Result<Array2<f64>, Rejection> {
        let rows: Result<Vec<_>, _> =
            list(&json["matrix"], "matrix")?.iter().map(|row| read_numbers(row, "matrix")).collect();
        from_rows("matrix", &rows?).map_err(Rejection::new)
    }

    fn picture(&self, matrix: &Array2<f64>) -> Result<Picture, Rejection> {
        self.evaluate(matrix)
            .map(|_| Picture::Matrix { entries: matrix.clone(), chosen: self.observed.map(Option::is_none) })
    }
}
