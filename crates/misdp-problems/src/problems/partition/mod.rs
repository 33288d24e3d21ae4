//! Graph partition (section 4.2): classes of given sizes, with the least weight between them.

mod entries;
mod models;

use misdp_formulations::Lift;
use misdp_formulations::size::check_order;
use misdp_model::Sense;
use serde_json::Value;

pub(crate) use self::entries::{BISECTION, EQUIPARTITION, PARTITION};
use crate::classes::as_packing;
use crate::classes::class_loads;
use crate::data::check_classes;
use crate::enumerate::for_each_word;
use crate::error::require;
use crate::negated::Negatable;
use crate::random::random;
use crate::search::classes::ClassSearch;
use crate::{Error, Formulation, Graph, Picture, Problem, Rejection};

/// Every third seed gives some negative weights.
fn random_graph(order: usize, seed: u64) -> Result<Graph, Error> {
    Graph::random(order, 0.5, if seed % 3 == 2 { -5..=9 } else { 1..=9 }, seed)
}

/// A minimum cut into classes of given sizes. A solution gives each vertex's class; as JSON it is
/// `{"classes": [[..], ..]}`, in the order of the sizes.
#[derive(Debug, Clone, PartialEq)]
pub struct Partition {
    graph: Graph,
    sizes: Vec<usize>,
}

impl Partition {
    /// The sizes must be positive and sum to the number of vertices.
    pub fn new(graph: Graph, sizes: Vec<usize>) -> Result<Self, Error> {
        let (total, order) = (sizes.iter().fold(0_usize, |sum, &size| sum.saturating_add(size)), graph.order());
        if total != order {
            return Err(Error::invalid("sizes", format_args!("sums to {total}, but the graph has {order} vertices")));
        }
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(Error::invalid("sizes", "must give each class at least one vertex"));
        }
        Ok(Self { graph, sizes })
    }

    /// The equipartition problem. The number of classes must divide the number of vertices.
    pub fn equal(graph: Graph, classes: usize) -> Result<Self, Error> {
        check_classes(classes)?;
        let order = graph.order();
        if !order.is_multiple_of(classes) || order == 0 {
            return Err(Error::invalid(
                "k",
                format_args!("is {classes}, which does not divide {order} vertices into equal classes"),
            ));
        }
        Self::new(graph, vec![order / classes; classes])
    }

    /// The bisection problem. With an odd number of vertices the second class is the larger.
    pub fn halves(graph: Graph) -> Result<Self, Error> {
        let order = graph.order();
        Self::new(graph, vec![order / 2, order.div_ceil(2)])
    }

    /// A random instance on at least four vertices, with three classes of unequal sizes, or two for odd seeds.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        let (small, middle) = ((vertices / 5).max(1), vertices / 3);
        let sizes = if seed.is_multiple_of(2) {
            vec![middle, vertices.saturating_sub(small + middle), small]
        } else {
            vec![vertices - middle, middle]
        };
        Self::new(random_graph(vertices, seed)?, sizes)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The classes' sizes.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    fn is_equal(&self) -> bool {
        self.sizes.iter().all(|&size| size == self.sizes[0])
    }

    fn search(&self, start: &[usize], steps: usize, seed: u64) -> Option<Vec<usize>> {
        check_order(start.len()).ok()?;
        let savings = self.graph.edges().iter().map(|&(i, j, weight)| (i, j, -weight));
        let sizes = self.sizes.iter().map(|&size| (size as f64, size as f64));
        ClassSearch::new(start.len(), self.sizes.len(), savings).limits(sizes).run_partition(
            start,
            steps,
            &mut random(seed),
        )
    }
}

impl Negatable for Partition {
    fn negated(self) -> Self {
        Self { graph: self.graph.negated(), ..self }
    }
}

impl Problem for Partition {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        format!("{}, {} classes", self.graph.describe(), self.sizes.len())
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        let (classes, is_equal) = (self.sizes.len(), self.is_equal());
        let has_scheme = is_equal && classes > 1 && self.sizes[0] > 1;
        let choices = [
            (Formulation::BISECTION, classes == 2),
            (Formulation::QMP1, is_equal),
            (Formulation::QMP2, true),
            (Formulation::VECTOR_LIFTED, true),
            (Formulation::TWO_LMI, true),
            (Formulation::SCHEME, has_scheme),
            (Formulation::SCHEME_ONE_LMI, is_equal),
        ];
        choices.into_iter().filter_map(|(formulation, fits)| fits.then_some(formulation)).collect()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        check_order(self.graph.order())?;
        match formulation {
            Formulation::QMP1 | Formulation::SCHEME | Formulation::SCHEME_ONE_LMI if !self.is_equal() => {
                Err(formulation.refused("needs classes of equal size"))
            }
            Formulation::BISECTION if self.sizes.len() != 2 => Err(formulation.refused("needs two classes")),
            Formulation::QMP1 => Ok(self.labelled(self.program().qmp1()?)),
            Formulation::QMP2 => Ok(models::over_classes(self.program().qmp2()?)),
            Formulation::VECTOR_LIFTED => Ok(models::over_classes(self.program().vector_lifted()?)),
            Formulation::BISECTION => self.bisection(),
            Formulation::TWO_LMI => self.two_lmi(),
            Formulation::SCHEME => self.scheme(),
            Formulation::SCHEME_ONE_LMI => self.scheme_one_lmi(),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, classes: &Vec<usize>) -> Result<f64, Rejection> {
        Rejection::check_length(classes.len(), self.graph.order())?;
        require!(classes.iter().all(|&class| class < self.sizes.len()), "there are only {} classes", self.sizes.len());
        let found = class_loads(&as_packing(classes), &vec![1.0; classes.len()], self.sizes.len());
        for (class, (found, &size)) in found.into_iter().zip(&self.sizes).enumerate() {
            require!(found == size as f64, "class {} has {found} vertices, but needs {size}", class + 1);
        }
        Ok(self.graph.cut_weight(classes))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_word(self.graph.order(), |_| self.sizes.len(), |word| visit(word.to_vec()));
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        let start: Vec<usize> =
            self.sizes.iter().enumerate().flat_map(|(class, &size)| std::iter::repeat_n(class, size)).collect();
        self.search(&start, 10 * start.len(), seed)
    }

    fn improve(&self, classes: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        (classes.len() == self.graph.order()).then(|| self.search(&classes, classes.len() + 5, seed))?
    }

    fn write_solution(&self, classes: &Vec<usize>) -> Result<Value, Rejection> {
        self.evaluate(classes)
            .map(|_| self.graph.labels.write_classes("classes", &as_packing(classes), self.sizes.len()))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.graph.labels.read_partition(json, "classes")
    }

    fn picture(&self, classes: &Vec<usize>) -> Result<Picture, Rejection> {
        self.evaluate(classes).map(|_| self.graph.picture(as_packing(classes)))
    }
}
