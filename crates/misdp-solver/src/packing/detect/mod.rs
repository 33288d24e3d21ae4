//! From a model to a packing problem and back.
//!
//! One block must be recognised as a packing matrix `Y`, and the equations must then determine every variable as an
//! affine function of `Y` and of the rank bound `K`. The objective, the rows and the bounds follow by substitution.

mod block;
mod form;
mod gram;
mod rows;
mod side;
mod system;

pub(super) use block::Kind;
use block::{Layout, Reader, Shape, Symbols};
use form::{Form, NOISE, Substitution};
use misdp_admm::internal::packed;
use misdp_model::{Lmi, Model};
use side::SideBlock;
use system::{Range, System};

use super::domain::Domain;
use super::problem::{Interval, Packing, PairRow, Problem};

const MOST_BLOCKS: usize = 3;
/// A larger block would not fit in memory as a dense matrix of forms.
const LARGEST_ORDER: usize = 2500;

/// Beyond this, a difference of one between two coefficients would pass for noise.
const LARGEST_COEFFICIENT: f64 = 0.1 / NOISE;

/// The meaning of the symbols that follow the model's variables: the entries of `Y`, then `K`.
#[derive(Debug)]
struct Positions {
    variables: usize,
    pairs: Vec<(u32, u32)>,
}

impl Positions {
    fn pair(&self, symbol: usize) -> Option<(usize, usize)> {
        self.pairs.get(symbol.checked_sub(self.variables)?).map(|&(i, j)| (i as usize, j as usize))
    }

    fn classes(&self) -> usize {
        self.variables + self.pairs.len()
    }
}

/// How packings and points of the model correspond.
#[derive(Debug)]
pub(super) struct Embedding {
    block: usize,
    layout: Layout,
    positions: Positions,
    /// Each variable in the entries of `Y` and `K`.
    variables: Vec<Form>,
}

impl Embedding {
    pub(super) fn kind(&self) -> Kind {
        self.layout.kind
    }

    /// The model's point for the given entries of `Y` and value of `K`, whether integer or not.
    pub(super) fn point(&self, entry: impl Fn(usize, usize) -> f64, classes: f64) -> Vec<f64> {
        let value = |symbol: usize| self.positions.pair(symbol).map_or(classes, |(i, j)| entry(i, j));
        self.variables
            .iter()
            .map(|form| form.terms.iter().fold(form.constant, |sum, term| sum + term.1 * value(term.0)))
            .collect()
    }

    /// The packing of a feasible point.
    pub(super) fn packing(&self, model: &Model, point: &[f64]) -> Packing {
        let (Layout { kind, rows, scales }, lmi) = (&self.layout, &model.lmis()[self.block]);
        let entry = |i: usize, j: usize| lmi.entry(rows[i], rows[j]).value(point) / (scales[rows[i]] * scales[rows[j]]);
        let class = |i: usize| match kind {
            Kind::Products => (i == 0 || point[rows[i]] > 0.5).then_some(0),
            Kind::Ternary if i > 0 => (entry(0, i) * if i % 2 == 1 { 1.0 } else { -1.0 } > 0.5).then_some(0),
            _ => (0..=i).find(|&j| entry(i, j) > 0.5).map(|j| j as u32),
        };
        Packing((0..rows.len()).map(class).collect())
    }
}

pub(super) fn detect(model: &Model) -> Option<(Problem, Embedding)> {
    let (lmis, domains) = (model.lmis(), model.domains());
    let is_dense = |lmi: &Lmi| lmi.order() <= 200 || 64 * lmi.entries().len() >= lmi.order().pow(2);
    let fits =
        (1..=MOST_BLOCKS).contains(&lmis.len()) && lmis.iter().all(|lmi| lmi.order() <= LARGEST_ORDER && is_dense(lmi));
    (fits && domains.iter().any(|domain| domain.is_integer())).then_some(())?;
    let coefficients = model
        .rows()
        .iter()
        .flat_map(|row| row.terms())
        .chain(lmis.iter().flat_map(Lmi::entries).flat_map(|entry| entry.terms));
    coefficients.into_iter().all(|term| term.1.abs() <= LARGEST_COEFFICIENT).then_some(())?;
    let system = System::new(model);
    let readers: Vec<Reader<'_>> = lmis.iter().map(|lmi| Reader::new(lmi, &system)).collect();
    let direct =
        (0..lmis.len()).find_map(|block| restate(model, &system, &readers, block, readers[block].recognise()?));
    direct.or_else(|| restate(model, &system, &readers, 0, gram::recognise(model, &system)?))
}

fn restate(
    model: &Model,
    system: &System,
    readers: &[Reader<'_>],
    block: usize,
    shape: Shape,
) -> Option<(Problem, Embedding)> {
    let Shape { layout, anchors, classes, mut equations } = shape;
    let (points, count) = (layout.rows.len(), model.variable_count());
    let pairs = (0..points as u32).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    let positions = Positions { variables: count, pairs };
    let mut root = match classes.as_constant() {
        Some(most) if most >= 1.0 => Domain::new(points, (most as usize).min(points), (most as usize).min(points)),
        Some(_) => return None,
        None => {
            equations.push(classes.plus(-1.0, &Form::symbol(positions.classes())));
            variable_classes(system, &classes, points)?
        }
    };
    (0..anchors).for_each(|i| (0..=i).for_each(|j| _ = root.decide(i, j, i == j)));

    let (substitution, variables, mut ranges) = solve(system, equations);
    let mut complete = true;
    for (variable, form) in variables.iter().enumerate() {
        form.terms.iter().all(|term| term.0 >= count).then_some(())?;
        let on_classes = form.terms.iter().any(|term| term.0 == positions.classes());
        let is_whole = !system.integer[variable] || form.rounded(1e-9).is_some();
        let follows_corner =
            system.substitution.is_defined(variable) || classes.terms.iter().any(|term| term.0 == variable);
        (!on_classes || (is_whole && follows_corner && form.terms.len() == 1)).then_some(())?;
        complete &= is_whole;
        // The bounds of eliminated variables are in the system's rows, and those of K's variable in the root.
        let is_signed_product =
            layout.kind == Kind::Ternary && is_signed_product(form, &positions, system.bounds[variable]);
        if !system.substitution.is_defined(variable) && !on_classes && !is_signed_product {
            ranges.push(Range::new(form.clone(), system.bounds[variable]));
        }
    }
    let mut rows = Vec::new();
    ranges.sort_by_key(|range| range.form.terms.len());
    add_rows(ranges, &positions, anchors, &mut root, &mut rows)?;
    for reader in (0..readers.len()).filter(|&other| other != block).map(|other| &readers[other]) {
        let side = SideBlock::new(reader, &substitution)?;
        let equivalent = side.size_limits(Symbols { variables: count, one_anchor: anchors == 1 }, &positions, &root);
        complete &= equivalent.is_some();
        add_rows(
            equivalent.or_else(|| side.norm_limits().filter(|_| anchors > 1))?,
            &positions,
            anchors,
            &mut root,
            &mut rows,
        )?;
    }
    let class_rows = rows::class_rows(&mut rows, anchors, &root);

    let sign = model.sense().sign();
    let (mut costs, mut class_cost) = (vec![0.0; packed(points, 0)], 0.0);
    let (mut offset, mut size) = (sign * model.objective().constant(), 0.0);
    for &(variable, coefficient) in model.objective().terms() {
        let form = &variables[variable.index()];
        offset += sign * coefficient * form.constant;
        size += (coefficient * form.constant).abs();
        for &(symbol, weight) in &form.terms {
            *costs.get_mut(symbol - count).unwrap_or(&mut class_cost) += sign * coefficient * weight;
            size += (coefficient * weight).abs()
                * if symbol == positions.classes() { root.most_classes() as f64 } else { 1.0 };
        }
    }
    (class_cost >= 0.0 && size < 1e100).then_some(())?;
    if class_cost == 0.0 {
        root.limit_classes(root.most_classes(), root.most_classes());
    }
    let exact = costs.iter().chain([&class_cost, &offset]).all(|cost| (cost * 1024.0).fract() == 0.0)
        && size + offset.abs() < 1e12;
    let cost_error = if exact { 0.0 } else { NOISE * size + 4.0 * f64::EPSILON * offset.abs() };
    let problem = Problem { points, anchors, costs, class_cost, offset, cost_error, class_rows, rows, root, complete };
    Some((problem, Embedding { block, layout, positions, variables }))
}

/// The root when the corner entry is a variable. It costs nothing to round that down to the rank or to its lower bound.
fn variable_classes(system: &System, classes: &Form, points: usize) -> Option<Domain> {
    let Interval { lower, upper } = system.range(classes);
    let fewest = lower.max(0.0).round();
    (classes.terms.len() == 1
        && (lower <= 0.0 || (lower - fewest).abs() <= NOISE)
        && fewest <= points as f64
        && upper >= 0.0)
        .then(|| Domain::new(points, fewest as usize, (upper + 1e-9).min(points as f64) as usize))
}

/// Whether a variable is a product `x_i x_j` of a ternary block, whose range its bounds already allow.
fn is_signed_product(form: &Form, positions: &Positions, bounds: Interval) -> bool {
    let index = |symbol: usize| positions.pair(symbol).map(|(i, j)| (i.div_ceil(2), j.div_ceil(2)));
    let reach = form.terms.iter().fold(Interval::at(0.0), |reach, term| reach.hull(Interval::at(term.1)));
    form.terms.iter().all(|term| index(term.0) == index(form.terms[0].0)) && bounds.covers(reach.shifted(form.constant))
}

/// Eliminates the model's variables. Returns their definitions, each variable's form, and what is left of the rows.
fn solve(system: &System, mut equations: Vec<Form>) -> (Substitution, Vec<Form>, Vec<Range>) {
    let (mut substitution, count, mut left) = (system.substitution.clone(), system.bounds.len(), Vec::new());
    equations.sort_by_cached_key(|form| form.terms.iter().filter(|term| term.0 < count).count());
    for equation in equations.into_iter().chain(system.rows.iter().filter_map(Range::equation)) {
        let zero = substitution.reduce(equation.clone());
        let unknown = (0..zero.terms.len()).take_while(|&position| zero.terms[position].0 < count);
        match unknown.max_by(|&a, &b| zero.terms[a].1.abs().total_cmp(&zero.terms[b].1.abs())) {
            Some(position) => substitution.define(zero, position),
            None if zero.as_constant() == Some(0.0) => {}
            None => left.push(Range::new(equation, Interval::at(0.0))),
        }
    }
    let variables: Vec<Form> = (0..count).map(|variable| substitution.reduce(Form::symbol(variable))).collect();
    // What large terms leave of each other may be mere rounding, which must not become a constraint.
    let restated = |row: &Range| {
        let size =
            row.form.terms.iter().map(|term| term.1.abs() * variables.get(term.0).map_or(1.0, Form::size)).sum::<f64>();
        let form = substitution.reduce(row.form.clone());
        let slack = if form.rounded(0.0).is_some() { 0.0 } else { 100.0 * NOISE * size };
        Range::new(form, Interval { lower: row.sides.lower - slack, upper: row.sides.upper + slack })
    };
    let rows = left.iter().chain(system.rows.iter().filter(|row| row.equation().is_none())).map(restated).collect();
    (substitution, variables, rows)
}

/// Fails if a row holds `K`.
fn add_rows(
    ranges: Vec<Range>,
    positions: &Positions,
    anchors: usize,
    root: &mut Domain,
    rows: &mut Vec<PairRow>,
) -> Option<()> {
    for Range { form, sides } in ranges {
        if !sides.covers(form.terms.iter().fold(Interval::at(0.0), |reach, term| reach.with_optional(term.1)))
            || form.terms.iter().any(|term| term.0 == positions.classes())
        {
            let terms = form.terms.iter().map(|term| positions.pair(term.0).map(|(i, j)| (i, j, term.1)));
            rows.extend(rows::simplify(PairRow { terms: terms.collect::<Option<_>>()?, sides }, anchors, root));
        }
    }
    Some(())
}
