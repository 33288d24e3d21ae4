//! A model as a graph: each variable is a function of two signs, and the objective a sum over edges.

use misdp_graph::{Graph, Scale, Sign};
use misdp_model::lattice::common_step;
use misdp_model::{Expr, Model, Var};
use misdp_structure::sign::Embedding;

use crate::linearised;

/// The vertex that all signs are relative to.
pub(crate) const BORDER: usize = 0;
/// Quarters up to this size add and multiply without rounding.
const LARGEST_PLAIN: f64 = 1024.0;
/// The coefficients of a function with plain values are multiples of this.
const FINEST_COEFFICIENT: f64 = 1.0 / 16.0;

/// Whether a number is a small multiple of a quarter.
pub(crate) fn is_plain(number: f64) -> bool {
    number.abs() <= LARGEST_PLAIN && f64::from((4.0 * number) as i32) == 4.0 * number
}

/// A variable as a function of two vertices.
#[derive(Clone, Copy)]
pub(crate) struct Function {
    ends: [u32; 2],
    /// Bit `b` of a position is set where the sign of `ends[b]` differs from the border's.
    values: [f32; 4],
}

impl Function {
    /// `None` unless the values are plain.
    pub(crate) fn new(ends: [usize; 2], values: [f64; 4]) -> Option<Self> {
        let function = Self { ends: ends.map(|end| end as u32), values: values.map(|value| value as f32) };
        values.into_iter().all(is_plain).then_some(function)
    }

    fn at(self, signs: &[Sign]) -> f64 {
        let [first, second] = self.ends.map(|end| usize::from(signs[end as usize] != signs[BORDER]));
        self.values[first + 2 * second].into()
    }

    /// The function as a sum of products of two signs.
    fn terms(self) -> [(usize, usize, f64); 4] {
        let [first, second] = self.ends.map(|end| end as usize);
        let [neither, first_only, second_only, both] = self.values.map(|value| 0.25 * f64::from(value));
        [
            (BORDER, BORDER, neither + first_only + second_only + both),
            (first, BORDER, neither - first_only + second_only - both),
            (second, BORDER, neither + first_only - second_only - both),
            (first, second, neither - first_only - second_only + both),
        ]
    }
}

/// Every sign vector gives a solution of the model, and every solution costs at least as much as its signs do.
pub struct Reading {
    pub(crate) graph: Graph,
    pub(crate) scale: Scale,
    /// For each variable.
    functions: Vec<Function>,
    /// For each vertex but the border, a variable with two neighbouring values that tells its sign.
    tellers: Vec<usize>,
}

impl Reading {
    /// Reads a partial block: binary variables, and variables that rows tie to two of them.
    pub fn of_rows(model: &Model) -> Option<Self> {
        let (functions, tellers) = linearised::read(model)?;
        Self::new(model, functions, tellers)
    }

    /// Reads a model whose solutions are all the points of the embedding.
    pub fn of_block(model: &Model, embedding: &Embedding) -> Option<Self> {
        let functions = embedding.images.iter().map(|image| {
            let at = |[first, second]: [f64; 2]| image.at([first, second, first * second]);
            let values = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]].map(at);
            Function::new([image.first.into(), image.second.into()], values)
        });
        let tellers = embedding.tellers[1..].iter().map(|teller| Some(teller.as_ref()?.0));
        let reading = Self::new(model, functions.collect::<Option<_>>()?, tellers.collect::<Option<_>>()?)?;
        let tells = |vertex: usize| reading.vertex_of(reading.tellers[vertex - 1]) == Some(vertex);
        (1..reading.order()).all(tells).then_some(reading)
    }

    fn new(model: &Model, functions: Vec<Function>, tellers: Vec<usize>) -> Option<Self> {
        let (sense, objective) = (model.sense().sign(), model.objective());
        let mut terms = Vec::new();
        let mut error = 0.0;
        for &(variable, coefficient) in objective.terms() {
            for (one, other, factor) in functions[variable.index()].terms().into_iter().filter(|term| term.2 != 0.0) {
                let product = coefficient * factor;
                error += coefficient.mul_add(factor, -product).abs();
                terms.push((one, other, sense * product));
            }
        }
        let step = common_step(objective.terms().iter().map(|term| term.1)).map(|step| FINEST_COEFFICIENT * step);
        let (graph, scale) = Scale::graph(tellers.len() + 1, &terms, sense * objective.constant(), step)?;
        Some(Self { graph, scale: scale.off_by(error), functions, tellers })
    }

    pub(crate) fn order(&self) -> usize {
        self.graph.order()
    }

    /// The number of pairs of signs that have a cost.
    pub fn size(&self) -> usize {
        self.graph.edges().len()
    }

    pub(crate) fn point(&self, signs: &[Sign]) -> Vec<f64> {
        self.functions.iter().map(|function| function.at(signs)).collect()
    }

    pub(crate) fn signs(&self, point: &[f64]) -> Vec<Sign> {
        let agrees = |teller: usize| (point[teller] - f64::from(self.functions[teller].values[0])).abs() < 0.5;
        [1].into_iter().chain(self.tellers.iter().map(|&teller| if agrees(teller) { 1 } else { -1 })).collect()
    }

    /// The vertex whose sign this variable tells.
    pub(crate) fn vertex_of(&self, variable: usize) -> Option<usize> {
        let Function { ends: [vertex, other], .. } = self.functions[variable];
        let vertex = vertex as usize;
        (vertex != BORDER && other as usize == BORDER && self.tellers[vertex - 1] == variable).then_some(vertex)
    }

    /// An expression that is 1 where the vertex's sign differs from the border's, and 0 elsewhere.
    pub(crate) fn differs(&self, vertex: usize) -> Expr {
        let Some(teller) = vertex.checked_sub(1).map(|at| self.tellers[at]) else { return Expr::default() };
        let [agreeing, differing, ..] = self.functions[teller].values.map(f64::from);
        (Var::from_index(teller) - agreeing) / (differing - agreeing)
    }

    /// The values of a vertex's teller where its sign is the border's, and where it is not.
    pub(crate) fn told_values(&self, vertex: usize) -> [f64; 2] {
        let [agreeing, differing, ..] = self.functions[self.tellers[vertex - 1]].values;
        [agreeing.into(), differing.into()]
    }

    /// A step of which all differences between costs are multiples, if the weights were written as such.
    pub(crate) fn cost_step(&self) -> Option<f64> {
        let step = self.graph.step();
        let is_exact = step != 0 && self.scale.error() == 0.0 && self.scale.length_error(step) == 0.0;
        let weights = self.graph.edges().iter().map(|edge| self.scale.length(edge.weight));
        (is_exact && common_step(weights).is_some()).then(|| self.scale.length(step))
    }
}
