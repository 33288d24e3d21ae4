//! A model with a recognised block, restated as a packing problem.

use misdp_admm::internal::packed;
use misdp_model::tolerance::NEARLY_WHOLE;
use misdp_model::{Lmi, Model};

use super::side::SideBlock;
use super::{Embedding, Positions, rows, stars};
use crate::domain::Domain;
use crate::problem::{PairRow, Problem};
use misdp_model::resolution::is_coarse;
use misdp_structure::Interval;
use misdp_structure::packing::{Form, NOISE, Substitution};
use misdp_structure::packing::{Kind, Reader, Shape, Symbols};
use misdp_structure::packing::{Range, System};

/// Other blocks are read as limits on the classes only if there are this few.
const MOST_BLOCKS: usize = 3;

pub(super) fn restate(model: &Model, system: &System, block: usize, shape: &Shape) -> Option<(Problem, Embedding)> {
    let Shape { ref layout, anchors, ref classes, is_exact, .. } = *shape;
    let mut equations: Vec<&Form> = shape.equations.iter().collect();
    let (points, count) = (layout.rows.len(), model.variable_count());
    let pairs = (0..points as u32).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    let positions = Positions { variables: count, pairs };
    let corner = classes.plus(-1.0, &Form::symbol(positions.classes()));
    let mut root = match classes.as_constant() {
        Some(most) if most >= 1.0 => Domain::new(points, (most as usize).min(points), (most as usize).min(points)),
        Some(_) => return None,
        None => {
            equations.push(&corner);
            variable_classes(system, classes, points)?
        }
    };
    (0..anchors).for_each(|i| (0..=i).for_each(|j| _ = root.decide(i, j, i == j)));

    let (substitution, variables, mut ranges) = solve(system, equations);
    let variables: Vec<Option<Form>> =
        variables.into_iter().map(|form| (!positions.has_side_variable(&form)).then_some(form)).collect();
    let is_determined =
        |lmi: &Lmi| lmi.entries().flat_map(|entry| entry.terms).all(|term| variables[term.0.index()].is_some());
    if !is_determined(&model.lmis()[block]) {
        return None;
    }
    ranges.retain(|range| !positions.has_side_variable(&range.form));
    let mut complete = is_exact && is_coarse(model);
    for (variable, form) in variables.iter().enumerate() {
        let Some(form) = form else { continue };
        let on_classes = form.terms.iter().any(|term| term.0 == positions.classes());
        let is_whole = !system.integer[variable] || form.rounded(NEARLY_WHOLE).is_some();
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
    let mut blocks = vec![block];
    for (other, lmi) in model.lmis().iter().enumerate().filter(|&(other, lmi)| other != block && is_determined(lmi)) {
        let is_small = lmi.order() <= 2 * points && model.lmis().len() <= MOST_BLOCKS;
        let Some(side) = is_small.then(|| SideBlock::new(&Reader::new(lmi, system), &substitution)).flatten() else {
            continue;
        };
        let equivalent = side.size_limits(Symbols { variables: count, one_anchor: anchors == 1 }, &positions, &root);
        complete &= equivalent.is_some();
        if let Some(limits) = equivalent.or_else(|| side.norm_limits().filter(|_| anchors > 1)) {
            add_rows(limits, &positions, anchors, &mut root, &mut rows)?;
            blocks.push(other);
        }
    }
    complete &= blocks.len() == model.lmis().len() && variables.iter().all(Option::is_some);
    let class_rows = stars::class_rows(&mut rows, anchors, &root);

    let sign = model.sense().sign();
    let (mut costs, mut class_cost) = (vec![0.0; packed(points, 0)], 0.0);
    let (mut offset, mut size) = (sign * model.objective().constant(), 0.0);
    for &(variable, coefficient) in model.objective().terms() {
        let Some(form) = &variables[variable.index()] else { continue };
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
    let problem = Problem {
        points,
        anchors,
        costs,
        class_cost,
        offset,
        cost_error,
        class_rows,
        rows,
        root,
        complete,
        proved_sides: None,
    };
    Some((problem, Embedding { blocks, layout: layout.clone(), positions, classes: classes.clone(), variables }))
}

/// The root when the corner entry is a variable. It costs nothing to round that down to the rank or to its lower bound.
fn variable_classes(system: &System, classes: &Form, points: usize) -> Option<Domain> {
    let Interval { lower, upper } = system.range(classes);
    let fewest = lower.max(0.0).round();
    (classes.terms.len() == 1
        && (lower <= 0.0 || (lower - fewest).abs() <= NOISE)
        && fewest <= points as f64
        && upper >= 0.0)
        .then(|| Domain::new(points, fewest as usize, (upper + NEARLY_WHOLE).min(points as f64) as usize))
}

/// Whether a variable is a product `x_i x_j` of a ternary block, whose range its bounds already allow.
fn is_signed_product(form: &Form, positions: &Positions, bounds: Interval) -> bool {
    let index = |symbol: usize| positions.pair(symbol).map(|(i, j)| (i.div_ceil(2), j.div_ceil(2)));
    let reach = form.terms.iter().fold(Interval::at(0.0), |reach, term| reach.hull(Interval::at(term.1)));
    form.terms.iter().all(|term| index(term.0) == index(form.terms[0].0)) && bounds.covers(reach.shifted(form.constant))
}

/// Eliminates the model's variables. Returns their definitions, each variable's form, and what is left of the rows.
fn solve(system: &System, mut equations: Vec<&Form>) -> (Substitution, Vec<Form>, Vec<Range>) {
    let (mut substitution, count, mut left) = (system.substitution.clone(), system.bounds.len(), Vec::new());
    equations.sort_by_cached_key(|form| form.terms.iter().filter(|term| term.0 < count).count());
    for equation in equations.into_iter().cloned().chain(system.rows.iter().filter_map(Range::equation)) {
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
