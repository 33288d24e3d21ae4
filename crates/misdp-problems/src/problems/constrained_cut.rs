//! Cuts with side conditions: classes that are balanced by weight, and vertices whose class is fixed in advance.
//!
//! Where the classes are alike, X = PP' alone will do: two fixed vertices either share a class or do not, and the
//! classes get their numbers afterwards.

use misdp_formulations::size::check_order;
use misdp_formulations::{Assignment, Classes, Cover, Lift, Load, MatrixQuadratic, Qmp};
use misdp_model::Sense;
use misdp_model::tolerance::ROUNDING;
use serde_json::Value;

use crate::classes::{as_packing, class_loads};
use crate::data::{check_nonnegative, excess};
use crate::enumerate::for_each_word;
use crate::error::require;
use crate::negated::Negatable;
use crate::random::random;
use crate::search::classes::ClassSearch;
use crate::{Error, Formulation, Graph, Picture, Problem, Rejection};

/// What each class must hold.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Balance {
    Any,
    NoneEmpty,
    Load(Load),
}

impl Balance {
    /// Each class has exactly this many vertices.
    pub(crate) fn sizes(graph: &Graph, sizes: &[usize]) -> Self {
        Self::Load(Load::exactly_by_class(vec![1.0; graph.order()], sizes.iter().map(|&size| size as f64).collect()))
    }

    /// No class weighs more than `1 + imbalance` times its share of the total. As in KaHIP, a share of whole weights
    /// is rounded up first.
    pub(crate) fn within(graph: &Graph, shares: &[usize], imbalance: f64) -> Result<Self, Error> {
        let weights = graph.vertex_weights();
        check_nonnegative("vertex_weights", weights)?;
        check_nonnegative("--imbalance", &[imbalance])?;
        if shares.is_empty() || shares.contains(&0) {
            return Err(Error::invalid("sizes", "must give each class a share"));
        }
        let all_shares: f64 = shares.iter().map(|&share| share as f64).sum();
        if shares.len() > 1 && shares.iter().all(|&share| (1.0 + imbalance) * share as f64 >= all_shares) {
            let cause = format!("is {imbalance}, which limits nothing; write 3% or 0.03 for three in a hundred");
            return Err(Error::invalid("--imbalance", cause));
        }
        let are_whole = weights.iter().all(|weight| weight.fract() == 0.0);
        let total: f64 = weights.iter().sum();
        let limit = |&share: &usize| {
            let target = total * share as f64 / all_shares;
            let limit = (1.0 + imbalance) * if are_whole { target.ceil() } else { target };
            // 1.15 * 20 must not be rounded down to 22.
            if are_whole { (limit * (1.0 + ROUNDING)).floor() } else { limit }
        };
        Ok(Self::Load(Load::at_most_by_class(weights.to_vec(), shares.iter().map(limit).collect())))
    }
}

/// A solution gives each vertex's class; as JSON it is a list of classes under the key of the plain problem.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ConstrainedCut {
    pub(crate) graph: Graph,
    pub(crate) sense: Sense,
    /// At least 1.
    pub(crate) classes: usize,
    pub(crate) balance: Balance,
    /// Different vertices, each with its class.
    pub(crate) fixed: Vec<(usize, usize)>,
    pub(crate) key: &'static str,
}

impl ConstrainedCut {
    fn program(&self) -> Qmp {
        let classes = if self.balance == Balance::NoneEmpty { Classes::Exactly } else { Classes::AtMost }(self.classes);
        let mut program =
            Qmp::new(self.graph.order(), classes, Cover::Partition, self.sense, self.graph.cut_function());
        if let Balance::Load(load) = &self.balance {
            program.limit(load.clone());
        }
        for (position, &(vertex, class)) in self.fixed.iter().enumerate() {
            for &(other, other_class) in &self.fixed[..position] {
                let together = MatrixQuadratic::new().together(vertex, other, 1.0);
                program.constrain(together.equals(f64::from(class == other_class)));
            }
        }
        program
    }

    fn are_alike(&self) -> bool {
        match &self.balance {
            Balance::Any => true,
            Balance::NoneEmpty => false,
            Balance::Load(load) => (0..self.classes).all(|class| load.range(class) == load.range(0)),
        }
    }

    fn search(&self, mut start: Vec<usize>, steps: usize, seed: u64) -> Option<Vec<usize>> {
        check_order(start.len().max(self.classes)).ok()?;
        for &(vertex, class) in &self.fixed {
            start[vertex] = class;
        }
        let costs = self.graph.edges().iter().map(|&(i, j, weight)| (i, j, -self.sense.sign() * weight));
        let search = ClassSearch::new(start.len(), self.classes, costs).pinned(self.fixed.iter().map(|fixed| fixed.0));
        let search = match &self.balance {
            Balance::Any => search,
            Balance::NoneEmpty => search.limits(vec![(1.0, f64::INFINITY); self.classes]),
            Balance::Load(load) => {
                search.weights(load.weights()).limits((0..self.classes).map(|class| load.range(class)))
            }
        };
        search.run_partition(&start, steps, &mut random(seed))
    }
}

/// Numbers classes that are alike so that the fixed vertices are in theirs, as far as the classes allow it.
fn numbered(cliques: &Assignment, classes: usize, fixed: &[(usize, usize)]) -> Vec<usize> {
    let mut numbers: Vec<usize> = (0..classes).collect();
    for &(vertex, class) in fixed {
        if let (Some(clique), Some(holder)) = (cliques[vertex], numbers.iter().position(|&number| number == class)) {
            numbers.swap(clique, holder);
        }
    }
    cliques.iter().flatten().map(|&clique| numbers[clique]).collect()
}

impl Negatable for ConstrainedCut {
    fn negated(self) -> Self {
        Self { graph: self.graph.negated(), ..self }
    }
}

impl Problem for ConstrainedCut {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        let mut text = format!("{}, {} classes", self.graph.describe(), self.classes);
        if let Balance::Load(load) = &self.balance {
            let heaviest = (0..self.classes).map(|class| load.range(class).1).fold(0.0, f64::max);
            text += &format!(" of weight up to {heaviest}");
        }
        if !self.fixed.is_empty() {
            text += &format!(", {} fixed", self.fixed.len());
        }
        text
    }

    fn sense(&self) -> Sense {
        self.sense
    }

    fn formulations(&self) -> Vec<Formulation> {
        let all = [Formulation::QMP1, Formulation::QMP2, Formulation::VECTOR_LIFTED];
        all[usize::from(!self.are_alike())..].to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        check_order(self.graph.order())?;
        let mut program = self.program();
        let encode = |classes: &Vec<usize>| Some(as_packing(classes));
        if formulation == Formulation::QMP1 {
            let (classes, fixed) = (self.classes, self.fixed.clone());
            return Ok(program.qmp1()?.map(encode, move |cliques| numbered(&cliques, classes, &fixed)));
        }
        for &(vertex, class) in &self.fixed {
            program.constrain(MatrixQuadratic::new().placed(vertex, class, 1.0).equals(1.0));
        }
        let lift = match formulation {
            Formulation::QMP2 => program.qmp2()?,
            Formulation::VECTOR_LIFTED => program.vector_lifted()?,
            other => return Err(other.refused("cannot express --fix or --imbalance; take qmp1, qmp2 or vector-lifted")),
        };
        Ok(lift.map(encode, |packing| packing.into_iter().flatten().collect()))
    }

    fn evaluate(&self, classes: &Vec<usize>) -> Result<f64, Rejection> {
        Rejection::check_length(classes.len(), self.graph.order())?;
        require!(classes.iter().all(|&class| class < self.classes), "there are only {} classes", self.classes);
        for &(vertex, class) in &self.fixed {
            require!(classes[vertex] == class, "{} is fixed in class {}", self.graph.labels.quoted(vertex), class + 1);
        }
        match &self.balance {
            Balance::Any => {}
            Balance::NoneEmpty => {
                require!((0..self.classes).all(|class| classes.contains(&class)), "a class is empty");
            }
            Balance::Load(load) => {
                let weights = class_loads(&as_packing(classes), load.weights(), self.classes);
                for (class, weight) in weights.into_iter().enumerate() {
                    let excess = excess(weight, load.range(class), weight);
                    require!(excess == 0.0, "class {} weighs {weight}, which is off by {excess}", class + 1);
                }
            }
        }
        Ok(self.graph.cut_weight(classes))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_word(self.graph.order(), |_| self.classes, |word| visit(word.to_vec()));
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        let order = self.graph.order();
        self.search((0..order).map(|vertex| vertex * self.classes / order).collect(), 10 * order, seed)
    }

    fn improve(&self, classes: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        if classes.len() != self.graph.order() {
            return None;
        }
        self.search(classes, self.graph.order() + 5, seed)
    }

    fn write_solution(&self, classes: &Vec<usize>) -> Result<Value, Rejection> {
        self.evaluate(classes)?;
        Ok(self.graph.labels.write_classes(self.key, &as_packing(classes), self.classes))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.graph.labels.read_partition(json, self.key)
    }

    fn picture(&self, classes: &Vec<usize>) -> Result<Picture, Rejection> {
        self.evaluate(classes).map(|_| self.graph.picture(as_packing(classes)))
    }
}
