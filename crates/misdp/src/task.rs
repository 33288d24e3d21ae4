//! A model or a problem, and its solutions in its own terms.

use serde_json::{Map, Value};

use crate::io::SolutionFile;
use crate::io::text::counted;
use crate::problems::{self, Built, Instance};
use crate::{Model, Solver};

/// Something to solve: a model as written, or a problem of the catalog in one formulation.
///
/// ```
/// use misdp::problems::{Graph, Instance, MaxCut};
/// use misdp::{Options, Status, Task};
///
/// let triangle = MaxCut::new(Graph::new(3, [(0, 1, 1.0), (1, 2, 2.0), (0, 2, 4.0)])?);
/// let task = Task::from_instance(Instance::new("max-cut", triangle), None)?;
/// let report = task.solve(Options::default())?;
/// assert_eq!((report.status(), report.objective()), (Status::Optimal, Some(6.0)));
///
/// let answer = report.answer().unwrap();
/// assert_eq!(answer.solution().to_string(), r#"{"sides":[[1,2],[3]]}"#);
/// assert!(task.check(answer).is_accepted());
/// assert!(task.plot("triangle", &report, &[]).starts_with("<svg"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Task(Kind);

#[derive(Debug)]
enum Kind {
    Model(Model),
    Problem(Instance, Built),
}

impl Task {
    /// A model, whose solutions are lists of values.
    pub fn from_model(model: Model) -> Self {
        Self(Kind::Model(model))
    }

    /// A problem in the formulation of this name, or in its default.
    pub fn from_instance(instance: Instance, formulation: Option<&str>) -> Result<Self, problems::Error> {
        let built = instance.build(formulation)?;
        Ok(Self(Kind::Problem(instance, built)))
    }

    /// A problem in its default formulation, with a partial sign block where that is much smaller: a large sparse
    /// max-cut or QUBO. Time and memory then follow its terms. The optimum is the same, the continuous relaxation is not.
    pub fn from_sparse_instance(instance: Instance) -> Result<Self, problems::Error> {
        match instance.build_partial()? {
            Some(built) => Ok(Self(Kind::Problem(instance, built))),
            None => Self::from_instance(instance, None),
        }
    }

    pub(crate) fn is_partial(&self) -> bool {
        matches!(&self.0, Kind::Problem(_, built) if built.is_partial())
    }

    /// The task with the full block, if this one's is partial and the full one is not too large.
    pub(crate) fn in_full(&self) -> Option<Self> {
        let instance = self.instance().filter(|_| self.is_partial())?;
        Self::from_instance(instance.clone(), None).ok()
    }

    /// The task that a list of values is meant for, if that is the one with the full block, as it is exported.
    pub(crate) fn in_full_for(&self, stored: &SolutionFile) -> Option<Self> {
        let count = stored.values()?.len();
        if count <= self.model().variable_count() {
            return None;
        }
        self.in_full().filter(|full| full.model().variable_count() == count)
    }

    /// The task with the model that release 0.1.0 built, if that is another. Its proofs and checkpoints refer to it.
    pub fn version_1(&self) -> Option<Self> {
        let Kind::Problem(instance, built) = &self.0 else { return None };
        Some(Self(Kind::Problem(instance.clone(), built.version_1()?)))
    }

    /// What the solver sees.
    pub fn model(&self) -> &Model {
        match &self.0 {
            Kind::Model(model) => model,
            Kind::Problem(_, built) => built.model(),
        }
    }

    /// The problem, unless this is a bare model.
    pub fn instance(&self) -> Option<&Instance> {
        match &self.0 {
            Kind::Model(_) => None,
            Kind::Problem(instance, _) => Some(instance),
        }
    }

    /// A solver for the model, with the problem's own heuristics. `seed` seeds the one that finds a start point.
    pub fn solver(&self, seed: u64) -> Solver<'_> {
        self.with_heuristics(Solver::new(self.model()), seed)
    }

    pub(crate) fn with_heuristics<'a>(&'a self, mut solver: Solver<'a>, seed: u64) -> Solver<'a> {
        let Kind::Problem(_, built) = &self.0 else { return solver };
        if let Some(point) = built.start(seed) {
            solver = solver.start(point);
        }
        if built.has_improver() {
            solver = solver.heuristic(|relaxed, seed| built.improve(relaxed, seed));
        }
        solver
    }

    /// The sizes of the problem and of its model, as the log begins.
    pub fn describe(&self) -> String {
        let model = self.model();
        let integers = model.domains().iter().filter(|domain| domain.is_integer()).count();
        let largest = model.lmis().iter().map(|block| block.order()).max().unwrap_or(0);
        let blocks = match model.lmis().len() {
            0 if self.is_partial() => "a partial block".to_owned(),
            0 => "no block".to_owned(),
            1 => format!("a block of order {largest}"),
            count => format!("{count} blocks of order up to {largest}"),
        };
        let (variables, rows) =
            (counted(model.variable_count(), "variable", "variables"), counted(model.rows().len(), "row", "rows"));
        let mut size = format!("{variables} ({integers} integer), {rows}, {blocks}");
        let mut sets = std::collections::BTreeMap::<String, usize>::new();
        for membership in model.memberships() {
            *sets.entry(membership.set().to_string()).or_default() += 1;
        }
        for (set, count) in sets {
            size += &format!(", {}", counted(count, &set, &format!("{set}s")));
        }
        match &self.0 {
            Kind::Model(_) => format!("model: {size}"),
            Kind::Problem(instance, built) => {
                format!("{}: {}\n{} model: {size}", instance.name(), instance.describe(), built.formulation().name())
            }
        }
    }

    /// The fields of a report that say what was solved.
    pub(crate) fn details(&self) -> Map<String, Value> {
        let Kind::Problem(instance, built) = &self.0 else { return Map::new() };
        let fields = [("problem", instance.name()), ("formulation", built.formulation().name())];
        fields.into_iter().map(|(key, name)| (key.into(), name.into())).collect()
    }

    /// A feasible point of the model as a solution. A problem's objective comes from its data, not from the model.
    pub(crate) fn decode(&self, point: &[f64]) -> Result<SolutionFile, String> {
        let Kind::Problem(instance, built) = &self.0 else {
            let point = self.model().rounded(point);
            return Ok(SolutionFile::from_values(&point).with_objective(self.model().objective().value(&point)));
        };
        let answer = built.decode(point).map_err(|rejection| rejection.to_string())?;
        Ok(SolutionFile::new(answer.solution).with_problem(instance.name()).with_objective(answer.objective))
    }

    /// A stored solution as a point of the model, for [`Solver::start`]; or why it is none.
    pub fn encode(&self, stored: &SolutionFile) -> Result<Vec<f64>, String> {
        let Kind::Problem(_, built) = &self.0 else {
            return stored.values().ok_or_else(|| "the solution has no list of `values`".into());
        };
        if let Some(full) = self.in_full_for(stored) {
            let point = full.encode(stored)?;
            full.model().check(&point).map_err(|violation| violation.to_string())?;
            return self.encode(&full.decode(&point)?);
        }
        // Another solver's answer to the exported model is a list of values.
        let as_values = || stored.values().filter(|values| values.len() == built.model().variable_count());
        built.encode(stored.solution()).or_else(|rejection| as_values().ok_or_else(|| rejection.to_string()))
    }
}
