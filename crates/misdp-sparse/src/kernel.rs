//! What the reductions leave of a graph, as a model.
//!
//! Each variable is 1 where two signs differ. The first ones compare each vertex with the border. A biconnected block
//! that suits the dense search gets all its pairs and a sign block; any other gets its edges, and rows for them.

use misdp_graph::{Blocks, Classes, Graph, Literal, Reduction, Scale, Sign, Weight, Width};
use misdp_model::{Domain, Expr, Model, ModelError, Sense, Var};
use misdp_tree::{Category, Costs, Reformulation, Search, Settings};

use crate::annealing;
use crate::choice::is_for_dense_search;
use crate::reading::{BORDER, Reading};

/// A model that has its full block already is replaced only to lose at least one vertex in this many.
const WORTHWHILE_SHARE: usize = 10;

/// How far eliminations go. Wide ones enumerate.
pub(crate) fn width(options: &Settings) -> Width {
    if options.enumeration { Width::USUAL } else { Width::LEAST }
}

/// A graph after its reductions.
pub struct Reduced {
    reading: Reading,
    reduction: Reduction,
    blocks: Blocks,
    /// For each block, whether it goes to the dense search.
    are_dense: Vec<bool>,
}

impl Reduced {
    pub fn new(reading: Reading, search: &Search<'_>) -> Self {
        let mut timer = search.statistics().time(Category::Reduction, "graph");
        let reduction = Reduction::new(&reading.graph, &mut Classes::new(reading.order()), width(search.options()));
        let blocks = Blocks::new(reduction.graph());
        timer.yields(reading.order() - blocks.graph().order());
        drop(timer);
        let _timer = search.statistics().time(Category::Stage, "choosing the graph's search");
        let are_dense = blocks.parts().iter().map(|part| is_for_dense_search(&blocks.alone(part), search)).collect();
        Self { reading, reduction, blocks, are_dense }
    }

    /// Whether the dense search does about as well on the graph as it was.
    pub fn is_hardly_easier(&self) -> bool {
        let removed = self.reading.order() - self.blocks.graph().order();
        self.are_dense == [true] && removed * WORTHWHILE_SHARE < self.reading.order()
    }

    fn expand(&self, signs: &[Sign]) -> Vec<f64> {
        self.reading.point(&self.reduction.expand(&self.blocks.expand(signs)))
    }

    /// The reading's vertex that a vertex of the blocks is, if both are compared with the same border.
    fn origin(&self, vertex: usize) -> Option<usize> {
        let [own, anchor] =
            self.blocks.origin(vertex).map(|at| self.reduction.origin(Literal::new(at, false)).vertex());
        (anchor == BORDER).then_some(own)
    }
}

/// The model of a reduced graph, and the way back.
pub struct Kernel<'a> {
    /// The model that was read.
    base: &'a dyn Reformulation,
    reduced: Reduced,
    model: Model,
    /// The two vertices of each variable.
    pairs: Vec<[u32; 2]>,
    /// For each vertex of the reading, the variable that compares it with the reading's border.
    survivors: Vec<Option<Var>>,
    costs: Costs,
}

impl<'a> Kernel<'a> {
    pub fn new(base: &'a dyn Reformulation, reduced: Reduced) -> Result<Self, ModelError> {
        let graph = reduced.blocks.graph();
        let mut builder = Builder::new(graph, reduced.reading.scale.widened(reduced.reduction.error()));
        for (part, &is_dense) in reduced.blocks.parts().iter().zip(&reduced.are_dense) {
            if is_dense { builder.add_block(part) } else { builder.add_rows(part) }?;
        }
        let is_exact = builder.set_objective()?;
        let Builder { model, pairs, .. } = builder;
        let mut survivors = vec![None; reduced.reading.order()];
        for vertex in 1..graph.order() {
            if let Some(origin) = reduced.origin(vertex) {
                survivors[origin] = Some(own_variable(vertex));
            }
        }
        let costs = if is_exact { base.costs() } else { Costs::Lowered };
        Ok(Self { base, reduced, model, pairs, survivors, costs })
    }

    /// Tells the log what is left. If that takes several searches, offers a solution of the whole first.
    pub fn announce(&self, search: &Search<'_>) {
        let (before, after) = (&self.reduced.reading.graph, self.reduced.blocks.graph());
        let size = |graph: &Graph| format!("{} vertices and {} edges", graph.order(), graph.edges().len());
        match after.edges().len() {
            0 => search.note(&format!("reductions solve the graph of {}", size(before))),
            _ => search.note(&format!("reductions leave {} of the graph's {}", size(after), size(before))),
        }
        if self.reduced.are_dense.len() > 1 && search.options().heuristics {
            _ = search.offer(&self.base.expand(&self.reduced.expand(&annealing::first_signs(after, search))));
        }
    }
}

/// The variable that compares a vertex with the border.
fn own_variable(vertex: usize) -> Var {
    Var::from_index(vertex - 1)
}

struct Builder<'a> {
    graph: &'a Graph,
    scale: Scale,
    model: Model,
    pairs: Vec<[u32; 2]>,
}

impl<'a> Builder<'a> {
    fn new(graph: &'a Graph, scale: Scale) -> Self {
        let mut builder = Self { graph, scale, model: Model::new(), pairs: Vec::new() };
        builder.add_variables((1..graph.order()).map(|vertex| [vertex, BORDER]));
        builder
    }

    fn add_variables(&mut self, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<Var> {
        let first = self.pairs.len();
        self.pairs.extend(pairs.map(|pair| pair.map(|vertex| vertex as u32)));
        self.model.variables("y", std::iter::repeat_n(Domain::BINARY, self.pairs.len() - first));
        (first..self.pairs.len()).map(Var::from_index).collect()
    }

    fn add_block(&mut self, part: &[usize]) -> Result<(), ModelError> {
        let pairs = part.iter().enumerate().flat_map(|(at, &high)| part[..at].iter().map(move |&low| [high, low]));
        let mut inner = self.add_variables(pairs).into_iter();
        let positions = (0..=part.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
        let entries = positions.map(|(row, column)| {
            let variable = match column {
                _ if column == row => None,
                0 => Some(own_variable(part[row - 1])),
                _ => inner.next(),
            };
            (row, column, Expr::new(variable.map(|variable| (variable, -2.0)), 1.0))
        });
        self.model.psd_entries(part.len() + 1, entries)
    }

    /// Each edge gets the two rows that its cost pushes against.
    fn add_rows(&mut self, part: &[usize]) -> Result<(), ModelError> {
        let graph = self.graph;
        let edges = part.iter().flat_map(|&high| {
            let earlier = graph.neighbours(high).filter(move |&(low, _)| low != BORDER && low < high);
            earlier.map(move |(low, weight)| ([high, low], weight))
        });
        for (entry, (ends, weight)) in self.add_variables(edges.clone().map(|edge| edge.0)).into_iter().zip(edges) {
            let [one, other] = ends.map(own_variable);
            let rows = if weight > 0 {
                [entry.at_most(one + other), (entry + one + other).at_most(2.0)]
            } else {
                [entry.at_least(one - other), entry.at_least(other - one)]
            };
            rows.into_iter().try_for_each(|row| self.model.constrain(row))?;
        }
        Ok(())
    }

    /// An edge costs its weight times `1 - 2y`. What has to be rounded is taken off, and the result is then `false`.
    fn set_objective(&mut self) -> Result<bool, ModelError> {
        let Self { graph, mut scale, .. } = *self;
        let mut terms = Vec::new();
        for (index, &[one, other]) in self.pairs.iter().enumerate() {
            if let Some(edge) = graph.edge_between(one as usize, other as usize) {
                let change = -2 * graph.edges()[edge].weight;
                terms.push((Var::from_index(index), scale.length(change)));
                scale = scale.off_by(scale.length_error(change));
            }
        }
        let uncut = graph.constant() + graph.edges().iter().map(|edge| edge.weight).sum::<Weight>();
        let constant = scale.lower_bound(uncut);
        self.model.optimize(Sense::Minimize, Expr::new(terms, constant))?;
        Ok(constant == scale.real(uncut))
    }
}

impl Reformulation for Kernel<'_> {
    fn model(&self) -> &Model {
        &self.model
    }

    fn expand(&self, point: &[f64]) -> Vec<f64> {
        let own = &point[..self.reduced.blocks.graph().order() - 1];
        let signs: Vec<Sign> = [1].into_iter().chain(own.iter().map(|&y| if y > 0.5 { -1 } else { 1 })).collect();
        self.base.expand(&self.reduced.expand(&signs))
    }

    fn restrict(&self, original: &[f64]) -> Vec<f64> {
        let Reduced { reading, reduction, blocks, .. } = &self.reduced;
        let signs = blocks.restrict(&reduction.restrict(&reading.signs(&self.base.restrict(original))));
        self.pairs.iter().map(|&[one, other]| f64::from(signs[one as usize] != signs[other as usize])).collect()
    }

    fn costs(&self) -> Costs {
        self.costs
    }

    fn in_original(&self, variable: usize) -> Option<Expr> {
        let [vertex, other] = self.pairs[variable].map(|vertex| vertex as usize);
        let origin = self.reduced.origin(vertex).filter(|_| other == BORDER)?;
        substituted(&self.reduced.reading.differs(origin), |teller| self.base.in_original(teller))
    }

    fn in_reformulated(&self, original: usize) -> Option<Expr> {
        let reading = &self.reduced.reading;
        substituted(&self.base.in_reformulated(original)?, |teller| {
            let vertex = reading.vertex_of(teller)?;
            let [agreeing, differing] = reading.told_values(vertex);
            Some(Expr::new([(self.survivors[vertex]?, differing - agreeing)], agreeing))
        })
    }
}

fn substituted(sum: &Expr, replacement: impl Fn(usize) -> Option<Expr>) -> Option<Expr> {
    let mut result = Expr::from(sum.constant());
    for &(variable, coefficient) in sum.terms() {
        result.add_scaled(&replacement(variable.index())?, coefficient);
    }
    Some(result)
}
