//! The steps that show the checker the packing, its rows and its cost.

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Number, Part, Shape, Source, Step, Sum};
use misdp_prover::{Prover, Root};
use misdp_structure::Interval;
use misdp_structure::packing::{Kind, NOISE};

use super::WitnessedPacker;
use crate::domain::Domain;
use crate::packer::Packer;
use crate::problem::{ClassRow, PairRow, Problem};

/// The problem's cost may be off by this share of its terms.
const COST_ERROR: f64 = 10.0 * NOISE;

impl<'a> WitnessedPacker<'a> {
    /// `None` if the block, or one of its constraints, is not found in the checker's own terms.
    pub fn new(mut plain: Packer<'a>, root: &Root) -> Option<Self> {
        (plain.embedding.is_whole(plain.model) && plain.model.lmis().len() == 1).then_some(())?;
        root.extend(|prover| {
            let classes = pack(prover, &plain)?;
            let problem = &mut plain.problem;
            let class_rows = add_class_rows(prover, problem)?;
            problem.proved_sides = Some(class_rows.iter().map(|sides| sides.map(|row| row.is_some())).collect());
            let rows = add_rows(prover, &problem.rows)?;
            let cost = tie_costs(prover, problem)?;
            let fewest = if problem.class_cost > 0.0 { 0 } else { classes };
            let mut domain = Domain::new(problem.points, fewest, classes);
            let mut packer = Self { root: domain.clone(), plain, class_rows, rows, cost };
            packer.propagate(prover, &mut domain);
            packer.keep_apart(prover, &domain);
            packer.propagate(prover, &mut domain);
            packer.root = domain;
            Some(packer)
        })
    }

    /// Finds the pairs that a row keeps apart since it has no room for both, as the problem's root has them.
    fn keep_apart(&self, prover: &mut Prover, domain: &Domain) {
        let problem = &self.plain.problem;
        let is_missing = |i: usize, j: usize| problem.root.entry(i, j) == Some(false) && domain.entry(i, j).is_none();
        if !(0..problem.points).any(|i| (0..i).any(|j| is_missing(i, j))) {
            return;
        }
        let mut point_of = vec![None; prover.kernel.variables().len()];
        for point in 0..problem.points {
            if let [(variable, _)] = prover.kernel.reduce(&in_variables(prover, [(point, point, 1.0)])).terms[..] {
                point_of[variable] = Some(point);
            }
        }
        for (fact, sign) in prover.structure.rows.clone().into_iter().flat_map(|fact| [(fact, 1), (fact, -1)]) {
            let Some(side) = prover.side_of(fact, &sign.into()) else { continue };
            let weight = |(variable, factor): &(usize, Dyadic)| Some((point_of[*variable]?, Number::exact(&-factor)?));
            let items: Vec<_> = side.terms.iter().filter_map(weight).filter(|item| item.1.mantissa > 0).collect();
            for (position, one) in items.iter().enumerate() {
                for other in items[..position].iter().filter(|other| is_missing(one.0, other.0)) {
                    // Each is twice Y_ii - Y_ij.
                    let within = |[(own, weight), (partner, _)]: [&(usize, Number); 2]| {
                        (
                            Source::Consecutive { vector: vec![(*own as u32, -1), (*partner as u32, 1)], level: 0 },
                            *weight,
                        )
                    };
                    let terms =
                        vec![(Source::Fact(fact), (2 * sign).into()), within([one, other]), within([other, one])];
                    prover.attempt(Step::Tighten(Sum { terms, factors: Vec::new() }));
                }
            }
        }
    }
}

/// Takes the step that finds the packing, and returns the most classes that it allows.
fn pack(prover: &mut Prover, packer: &Packer<'_>) -> Option<usize> {
    let (layout, anchors) = (&packer.embedding.layout, packer.problem.anchors);
    let points: Vec<u32> = layout.rows.iter().map(|&row| row as u32).collect();
    let shape = match layout.kind {
        Kind::Plain => Shape::Plain,
        Kind::Centred => Shape::Centred,
        Kind::Bordered => Shape::Bordered((0..).find(|row| !points.contains(row))?),
        Kind::Anchored => {
            let surplus = |&row: &usize| {
                let mut sum = Affine::default();
                for (&column, sign) in layout.rows[..anchors].iter().map(|anchor| (anchor, 1)).chain([(&row, -1)]) {
                    prover.kernel.blocks()[0].entry(row, column).inspect(|entry| sum.add(&sign.into(), entry));
                }
                sum
            };
            let surpluses: Vec<Affine> = layout.rows[anchors..].iter().map(surplus).collect();
            Shape::Anchored(prover.justify(&surpluses)?)
        }
        Kind::Ternary | Kind::Products => return None,
    };
    let (count, first_fact) = (points.len(), prover.next_fact());
    let mut is_packed = |shape| prover.apply(Step::Pack { block: 0, points: points.clone(), shape });
    // A binary block with a constant diagonal is read as a centred one whose centre is zero.
    (is_packed(shape) || (matches!(layout.kind, Kind::Centred) && is_packed(Shape::Plain))).then_some(())?;
    prover.structure.rows.extend(first_fact..prover.next_fact());
    prover.structure.merged = vec![false; count];
    // The engine charges each entry within its own bounds, as the checker does with a variable.
    let matrix = prover.kernel.packing()?;
    matrix.entries().all(|entry| entry.2.terms.len() <= 1).then_some(())?;
    Some(prover.range_of(matrix.entry(count, count)?).1 as usize)
}

/// A sum of entries of Y in the model's variables. The point after the last stands for the border.
fn in_variables(prover: &Prover, terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Affine {
    let mut sum = Affine::default();
    for (first, second, factor) in terms.into_iter().filter(|term| term.2 != 0.0) {
        let entry = prover.kernel.packing().and_then(|matrix| matrix.entry(first, second));
        entry.zip(Dyadic::from_f64(factor)).inspect(|(entry, factor)| sum.add(factor, entry));
    }
    sum
}

/// The sides of a class row that can bind, as functions of a class. It also makes the other sides finite.
fn class_sides(row: &mut ClassRow, anchors: usize) -> [Option<Form>; 2] {
    let reach = row.weights.iter().fold(Interval::at(0.0), |reach, term| reach.with_optional(term.1));
    row.limits.iter_mut().for_each(|limit| *limit = limit.meet(reach));
    [1.0, -1.0].map(|sign: f64| {
        let end = |limit: &Interval| if sign > 0.0 { -limit.lower } else { limit.upper };
        let labels = row.limits[..anchors].iter().map(end).enumerate();
        let terms = labels.chain(row.weights.iter().map(|&(point, weight)| (point, sign * weight)));
        let terms = terms.map(|(point, weight)| (point as u32, Number::from_f64(weight))).collect();
        let constant = Number::from_f64(if anchors == 0 { end(&row.limits[0]) } else { 0.0 });
        // A tight row is used from both sides.
        let binds = |limit: &Interval| end(limit) < end(&reach) || (anchors > 0 && limit.lower == limit.upper);
        row.limits.iter().any(binds).then_some(Form { terms, constant })
    })
}

fn add_class_rows(prover: &mut Prover, problem: &mut Problem) -> Option<Vec<[Option<u32>; 2]>> {
    let (anchors, points) = (problem.anchors, problem.points);
    let sides: Vec<_> = problem.class_rows.iter_mut().map(|row| class_sides(row, anchors)).collect();
    let centres = 0..if anchors > 0 { anchors } else { points } as u32;
    let mut products = Vec::new();
    for (side, centre) in sides.iter().flatten().flatten().flat_map(|side| centres.clone().map(move |at| (side, at))) {
        let mut product = Affine::default();
        prover.kernel.add_class_sum(&mut product, &Dyadic::ONE, &side.into(), Part::Inside(centre)).ok()?;
        products.push(product);
    }
    let (mut reasons, mut numbers) = (prover.justify(&products)?.into_iter(), 0..);
    let mut found = vec![[None; 2]; sides.len()];
    for (row, number) in sides.into_iter().flatten().zip(found.iter_mut().flatten()) {
        let Some(row) = row else { continue };
        prover.apply(Step::ClassRow { row, centres: centres.clone().zip(&mut reasons).collect() }).then_some(())?;
        *number = numbers.next();
    }
    Some(found)
}

fn add_rows(prover: &mut Prover, rows: &[PairRow]) -> Option<Vec<[Option<u32>; 2]>> {
    let mut forms = Vec::new();
    for row in rows {
        let sum = prover.kernel.reduce(&in_variables(prover, row.terms.iter().copied()));
        let sides = [(1.0, row.sides.lower), (-1.0, row.sides.upper)].into_iter().filter(|side| side.1.is_finite());
        forms.extend(sides.map(|(sign, side)| Form::near(&sum, sign, -sign * side)));
    }
    let mut facts = prover.establish(forms)?.into_iter();
    let mut fact = |side: f64| side.is_finite().then(|| facts.next()).flatten();
    Some(rows.iter().map(|row| [fact(row.sides.lower), fact(row.sides.upper)]).collect())
}

/// The problem's cost differs from the model's by multiples of the equations, and by the classes that are paid in vain.
fn tie_costs(prover: &mut Prover, problem: &Problem) -> Option<Sum> {
    let (scale, points) = (prover.kernel.cost_scale().to_f64(), problem.points);
    let pairs = (0..points).flat_map(|i| (0..=i).map(move |j| (i, j, problem.cost(i, j))));
    let costs = pairs.chain([(points, points, problem.class_cost)]);
    let size = costs.clone().fold(problem.offset.abs(), |size, term| size + term.2.abs());
    let mut excess = in_variables(prover, costs.map(|(i, j, cost)| (i, j, -scale * cost)));
    excess.add(&Dyadic::ONE, prover.kernel.objective());
    let mut excess = prover.kernel.reduce(&excess);
    excess.terms.retain(|term| term.1.to_f64().abs() > NOISE * scale * problem.unit());
    if excess.terms.is_empty() {
        return Some(Sum::default());
    }
    let form = Form::near(&excess, 1.0, scale * (COST_ERROR * size - problem.offset));
    Some(Sum::of(Source::Fact(*prover.establish(vec![form])?.first()?), 1))
}
