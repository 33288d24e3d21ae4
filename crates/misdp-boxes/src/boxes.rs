//! What all threads share: the presolved problem, and what was found out about it.

use std::sync::OnceLock;

use misdp_model::Model;
use misdp_picks::{Inertia, SparseEigenvalue};
use misdp_presolve::{Affine, Bounds, Changed, Presolved, Problem, Propagator};
use misdp_relax::{Block, Relaxation, Rigor, Row, SafeBound};
use misdp_sets::Sets;
use misdp_structure::Facts;
use misdp_tree::{Category, EngineChoice, Search, SolveError};

use crate::big_m;
use crate::choice;
use crate::dual_fixing::pushed_variables;
use crate::engines::{self, Suited};
use crate::families::Families;
use crate::ladders::{Ladders, Likeness};
use crate::permits::Permits;
use crate::relaxer::Relaxer;
use crate::sets;
use crate::space::Space;
use crate::symmetry::Symmetry;
use crate::tuning::Bounder;

/// A row is multiplied by at most this power of two to make its coefficients integers.
const MOST_DOUBLINGS: i32 = 9;

/// The strategy.
pub struct Boxes {
    pub(crate) space: Space,
    /// What bounds the root.
    pub(crate) bounder: Bounder,
    pub(crate) engines: Suited,
    pub(crate) families: Families,
    pub(crate) sets: Sets,
    pub(crate) permits: Permits,
    pub(crate) inertia: Vec<Inertia>,
    pub(crate) sparse_eigenvalue: Option<SparseEigenvalue>,
    pub(crate) may_list: bool,
    pub(crate) may_use_symmetry: bool,
    /// Sought at the first branching.
    pub(crate) symmetry: OnceLock<Option<Symmetry>>,
    /// The problem without its blocks; empty unless linear programs bound the root.
    pub(crate) linear: Relaxation,
    conic_propagator: OnceLock<Propagator>,
    linear_propagator: OnceLock<Propagator>,
    /// Whether a continuous variable that is not fixed occurs in a block or a membership.
    pub(crate) is_mixed: bool,
    /// Whether solutions come from the caller too. Their substituted variables may be off by the checker's tolerance.
    pub(crate) has_foreign_solutions: bool,
    /// The model's variables in terms of the search's, once a checkpoint has needed them.
    pub(crate) expressions: OnceLock<Vec<Option<Affine>>>,
    /// For fixing variables as the cutoff falls.
    pub(crate) root_bound: OnceLock<RootBound>,
    /// Whether the model has an improving ray of solutions, once that has been looked into.
    pub(crate) ray: OnceLock<bool>,
}

/// The root's bound, with the box that its reduced costs refer to.
pub(crate) struct RootBound {
    pub(crate) certificate: SafeBound,
    pub(crate) rigor: Rigor,
    pub(crate) bounds: Bounds,
}

impl Boxes {
    /// Presolves the model, and picks the engine that the options ask for or that suits it.
    pub fn new(search: &Search<'_>, model: &Model) -> Result<Self, SolveError> {
        Self::bounded_by(search, model, Self::chosen_bounder(search))
    }

    fn chosen_bounder(search: &Search<'_>) -> Option<Bounder> {
        let options = search.options();
        match options.engine {
            _ if options.own_engine.is_some() => Some(Bounder::Conic),
            EngineChoice::Auto => None,
            EngineChoice::Lp => Some(Bounder::Linear),
            _ => Some(Bounder::Conic),
        }
    }

    pub(crate) fn bounded_by(search: &Search<'_>, model: &Model, bounder: Option<Bounder>) -> Result<Self, SolveError> {
        let (presolved, sets) = presolve_with_sets(search, model, bounder)?;
        Self::with(search, model, presolved, sets, bounder)
    }

    /// For a model that the checker's kernel has presolved. Also returns the factor on each row of each block.
    pub(crate) fn for_proof(search: &Search<'_>, model: &Model) -> Result<(Self, Vec<Vec<f64>>), SolveError> {
        let (scaled, block_scales) = Presolved::scaled(&Problem::from_model(model));
        let mut boxes = Self::with(search, model, scaled, Sets::default(), Self::chosen_bounder(search))?;
        // These have no rule in the proof.
        boxes.families.mixed_rows = None;
        let boxes =
            Self { inertia: Vec::new(), sparse_eigenvalue: None, may_list: false, may_use_symmetry: false, ..boxes };
        Ok((boxes, block_scales))
    }

    fn with(
        search: &Search<'_>,
        model: &Model,
        presolved: Presolved,
        sets: Sets,
        bounder: Option<Bounder>,
    ) -> Result<Self, SolveError> {
        let (problem, is_proved) = (&presolved.problem, search.task().proof.is_some());
        let engines = engines::suited(search, &problem.relaxation)?;
        let mut pushed = if is_proved { Vec::new() } else { pushed_variables(problem) };
        pushed.retain(|&(variable, _)| !sets.holds(variable));
        let root = if is_proved { problem.bounds() } else { root_bounds(search, problem, &pushed) };

        let is_plain = bounder == Some(Bounder::Conic) || search.should_stop();
        let families = if is_plain { Families::default() } else { Families::find(problem, &root) };
        let bounder = match bounder {
            _ if is_plain => Bounder::Conic,
            Some(bounder) => bounder,
            None if sets.limits_ranks() => Bounder::Conic,
            None => choice::preferred(problem, &families),
        };
        let likeness = if bounder == Bounder::Linear { Likeness::Similar } else { Likeness::Proportional };
        let ladders = Ladders::find(problem, likeness);
        let is_mixed = (problem.relaxation.blocks().iter().flat_map(Block::terms).map(|term| term.0))
            .chain((0..problem.integer.len()).filter(|&variable| sets.holds(variable)))
            .any(|variable| !problem.integer[variable] && !root.is_fixed(variable));

        let should_stop = || search.should_stop();
        let blocks = problem.relaxation.blocks().iter().take_while(|_| !should_stop());
        let inertia = blocks.filter_map(|block| Inertia::find(problem, block)).collect();
        let may_list = !is_plain && search.options().enumeration && sets.is_empty();
        let sparse_eigenvalue = if may_list { SparseEigenvalue::find(model, &presolved, &should_stop) } else { None };

        let permits = if sets.cone_count() > 0 { Permits::find(problem, &root, &sets) } else { Permits::default() };

        let space = Space::new(presolved, ladders, root, pushed);
        Ok(Self {
            linear: if bounder == Bounder::Linear { linear_part(&space) } else { Relaxation::new() },
            space,
            bounder,
            engines,
            families,
            inertia,
            sparse_eigenvalue,
            may_list,
            // The audit follows one optimum, for which orbital branching may keep another. Detection sees no memberships.
            may_use_symmetry: search.known_optimum().is_none() && sets.is_empty(),
            sets,
            permits,
            symmetry: OnceLock::new(),
            is_mixed,
            has_foreign_solutions: !search.task().starts.is_empty() || search.task().heuristic.is_some(),
            conic_propagator: OnceLock::new(),
            linear_propagator: OnceLock::new(),
            expressions: OnceLock::new(),
            root_bound: OnceLock::new(),
            ray: OnceLock::new(),
        })
    }

    /// Adds the cuts that the facts about the model's blocks allow.
    pub fn learn(&mut self, search: &Search<'_>, facts: &Facts<'_>) {
        if !self.space.integers.is_empty() && !search.should_stop() {
            let _timer = search.statistics().time(Category::Stage, "detection");
            self.families.add_discrete(facts, &self.space.presolved);
        }
    }

    /// The orders of the blocks that a conic engine solves at every node.
    pub fn conic_orders(&self) -> impl Iterator<Item = usize> {
        let blocks = self.space.problem.relaxation.blocks().iter();
        blocks.filter(|_| self.bounder == Bounder::Conic).map(Block::order)
    }

    /// The memory of the largest linear system that such an engine will factor.
    pub fn system_bytes(&self) -> usize {
        if self.bounder == Bounder::Conic { self.engines.system_bytes } else { 0 }
    }

    pub(crate) fn propagator(&self, bounder: Bounder) -> &Propagator {
        match bounder {
            Bounder::Conic => self.conic_propagator.get_or_init(|| Propagator::new(&self.space.problem)),
            // Propagating the blocks' minors costs more than the cuts that do the same.
            Bounder::Linear => self.linear_propagator.get_or_init(|| {
                let integer = self.space.problem.integer.clone();
                Propagator::new(&Problem { relaxation: self.linear.clone(), integer })
            }),
        }
    }

    pub(crate) fn has_ray(&self) -> bool {
        self.ray.get() == Some(&true)
    }
}

/// Presolves, and once more if the cones give the variables of big-M rows better bounds.
fn presolve_with_sets(
    search: &Search<'_>,
    model: &Model,
    bounder: Option<Bounder>,
) -> Result<(Presolved, Sets), SolveError> {
    let bounds = |problem: &Problem| root_bounds(search, problem, &[]);
    let mut original = Problem::from_model(model);
    let mut presolved = presolve(search, &original);
    let mut sets = sets::attach(search, model, &mut presolved, bounds)?;
    // Where linear programs bound the nodes, conic solves would take longer than they save.
    let is_conic =
        || bounder.unwrap_or_else(|| choice::preferred(&presolved.problem, &Families::default())) == Bounder::Conic;
    if sets.cone_count() > 0 && is_conic() {
        let relaxer = Relaxer::new(engines::suited(search, &presolved.problem.relaxation)?.factory.create());
        if big_m::tighten(search, relaxer, &presolved, &sets, &bounds(&presolved.problem), &mut original.relaxation) {
            presolved = presolve(search, &original);
            sets = sets::attach(search, model, &mut presolved, bounds)?;
        }
    }
    Ok((presolved, sets))
}

fn presolve(search: &Search<'_>, problem: &Problem) -> Presolved {
    let mut timer = search.statistics().time(Category::Reduction, "numeric presolve");
    let presolved = Presolved::new(problem, &|| search.should_stop());
    timer.yields(problem.integer.len() - presolved.problem.integer.len());
    search.note(&presolved.summary());
    if presolved.rigor == Rigor::Numerical {
        search.mark_numerical();
    }
    presolved
}

fn root_bounds(search: &Search<'_>, problem: &Problem, pushed: &[(usize, f64)]) -> Bounds {
    let mut bounds = problem.bounds();
    pushed.iter().for_each(|&(variable, value)| bounds.fix(variable, value));
    if search.should_stop() {
        return bounds;
    }
    let mut propagated = bounds.clone();
    match Propagator::new(problem).propagate_until(&mut propagated, Changed::All, &|| search.should_stop()) {
        Ok(()) => propagated,
        // The search will prove it again.
        Err(_) => bounds,
    }
}

fn linear_part(space: &Space) -> Relaxation {
    let relaxation = &space.problem.relaxation;
    let mut linear = Relaxation::new();
    linear.set_offset(relaxation.offset());
    for (variable, &cost) in relaxation.objective().iter().enumerate() {
        linear.add_variable(cost, space.root.lower[variable], space.root.upper[variable]);
    }
    relaxation.rows().iter().for_each(|row| linear.add_row(in_whole_numbers(row)));
    linear
}

/// Undoes presolve's scaling of a row if that makes its coefficients integers, so that it can take part in rounding.
fn in_whole_numbers(row: &Row) -> Row {
    let makes_whole = |factor: &f64| row.terms().iter().all(|term| (term.1 * factor).fract() == 0.0);
    match (0..=MOST_DOUBLINGS).map(|power| 2.0_f64.powi(power)).find(makes_whole) {
        None | Some(1.0) => row.clone(),
        Some(factor) => {
            let terms = row.terms().iter().map(|&(variable, value)| (variable, factor * value));
            Row::new(factor * row.lower(), terms, factor * row.upper())
        }
    }
}
