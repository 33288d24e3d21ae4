//! The side constraints of a problem in signs, as facts of the proof.

use std::collections::BTreeMap;

use misdp_lowrank::internal::{Certificate, Form as SignForm, FormKind, PairRow, Problem, Signed, Triangle};
use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Source, Sum};

use crate::exact::{ProductFacts, Products};
use crate::{Multipliers, Prover, Root, SignWitness};

/// An equation's multipliers are huge, and must cancel against the factor.
const BITS: i32 = 52;
/// Two coefficients are the same if they differ by less than this share.
const SAME: f64 = 1e-9;

pub struct SideConstraints {
    /// For each form: the products of the row that it is, and how many times that row it is.
    forms: Vec<(Products, f64)>,
    /// For each row, the facts of its lower and its upper side.
    rows: Vec<[Option<u32>; 2]>,
    /// The clauses that do not hold identically, each with the fact `1 + ab + ac + bc <= 0`.
    clauses: Vec<([Signed; 3], u32)>,
}

impl SideConstraints {
    /// `None` if one of them is not found in the model.
    pub fn new(root: &Root, signs: &SignWitness<'_>, problem: &Problem, clauses: &[[Signed; 3]]) -> Option<Self> {
        let find = |form: &SignForm| root.products.iter().find_map(|row| Some((row.clone(), ratio(signs, form, row)?)));
        let forms = problem.forms.iter().map(find).collect::<Option<_>>()?;
        root.extend(|prover| {
            let (mut wanted, mut stated) = (Vec::new(), Vec::new());
            for row in &problem.rows {
                wanted.extend(row_sides(prover, signs, row)?);
            }
            for &clause in clauses {
                let form = clause_form(prover, signs, clause)?;
                if !form.terms.is_empty() {
                    wanted.push(form);
                    stated.push(clause);
                }
            }
            let mut facts = prover.establish(wanted)?.into_iter();
            let mut side = |side: f64| side.is_finite().then(|| facts.next()).flatten();
            let rows = problem.rows.iter().map(|row| [side(row.lower), side(row.upper)]).collect();
            let clauses: Vec<_> = stated.into_iter().zip(facts).collect();
            prover.structure.rows.extend(clauses.iter().map(|clause| clause.1));
            Some(Self { forms, rows, clauses })
        })
    }

    /// Adds what a certificate takes from the side constraints. `classes` gives each entry's index in the certificate,
    /// and `leaders` each index's entry.
    pub fn add_to(
        &self,
        sum: &mut Sum,
        signs: &SignWitness<'_>,
        certificate: &Certificate,
        [classes, leaders]: [&[Signed]; 2],
    ) {
        let mut multipliers = Multipliers::scaled(BITS, signs.cost_scale());
        for (facts, &multiplier) in self.rows.iter().zip(&certificate.rows) {
            facts[usize::from(multiplier < 0.0)].inspect(|&fact| multipliers.add(Source::Fact(fact), multiplier.abs()));
        }
        let face = |(clause, fact): &([Signed; 3], u32)| {
            Some((Triangle::new(clause.map(|corner| corner.through(classes)))?, *fact))
        };
        let faces: BTreeMap<Triangle, u32> = self.clauses.iter().filter_map(face).collect();
        for (triangle, multiplier) in certificate.cuts.iter().filter(|cut| cut.1 < 0.0) {
            faces.get(triangle).inspect(|&&fact| multipliers.add(Source::Fact(fact), -multiplier));
        }
        for ((products, ratio), weights) in self.forms.iter().zip(&certificate.forms) {
            let scale = ratio / signs.block.corner.to_f64();
            let weights = leaders.iter().zip(weights).map(|(&leader, weight)| {
                let (index, orientation) = signs.weight(leader);
                (index, orientation as f64 * scale * weight)
            });
            add_products(&mut multipliers, signs, &products.facts, weights);
        }
        sum.terms.extend(multipliers.finish().terms);
    }
}

/// Adds a row's product with the sum of `weight * z_index`.
fn add_products(
    multipliers: &mut Multipliers,
    signs: &SignWitness<'_>,
    facts: &ProductFacts,
    weights: impl Iterator<Item = (usize, f64)>,
) {
    let mut at_border = 0.0;
    for (index, weight) in weights {
        match facts {
            ProductFacts::Equation(first) => {
                let sign = signs.block.signs[index];
                multipliers.add(Source::Fact(first + sign.row), sign.own as f64 * weight);
                at_border += sign.shared as f64 * weight;
            }
            ProductFacts::Inequality(_) if index == 0 => at_border += weight,
            ProductFacts::Inequality(facts) => {
                multipliers.add(Source::Fact(facts[index - 1][usize::from(weight < 0.0)]), weight.abs());
                at_border -= weight.abs();
            }
        }
    }
    match facts {
        ProductFacts::Equation(first) => multipliers.add(Source::Fact(first + signs.block.signs[0].row), at_border),
        ProductFacts::Inequality(facts) => {
            facts[0].iter().for_each(|&fact| multipliers.add(Source::Fact(fact), 0.5 * at_border.max(0.0)));
        }
    }
}

/// How many times the row the form is. An inequality's row may have had its side rounded.
fn ratio(signs: &SignWitness<'_>, form: &SignForm, row: &Products) -> Option<f64> {
    let is_equation = matches!(row.facts, ProductFacts::Equation(_));
    let mut weights = vec![0.0; form.coefficients.len()];
    row.weights.iter().for_each(|&(index, weight)| weights[index] = weight as f64);
    let pairs = form.coefficients.iter().enumerate().skip(usize::from(!is_equation)).map(|(entry, &own)| {
        let (index, orientation) = signs.weight(Signed::new(entry, false));
        (own, orientation as f64 * weights[index])
    });
    let ratio = pairs.clone().find(|pair| pair.1 != 0.0).map(|(own, other)| own / other)?;
    let is_same_kind = is_equation == (form.kind == FormKind::Zero) && (ratio > 0.0 || is_equation && ratio < 0.0);
    let is_near = |(own, other): (f64, f64)| (own - ratio * other).abs() <= SAME * own.abs().max(ratio.abs());
    let side = form.coefficients[0] - ratio * weights[0];
    (is_same_kind && pairs.clone().all(is_near) && side >= -SAME * form.coefficients[0].abs()).then_some(ratio)
}

/// The row's finite sides, each widened by the row's error.
fn row_sides(prover: &Prover, signs: &SignWitness<'_>, row: &PairRow) -> Option<Vec<Form>> {
    // The square of z_i + z_j is 2c (1 + z_i z_j).
    let (mut squares, mut constant) = (Affine::default(), 0.0);
    for &(i, j, coefficient) in &row.terms {
        let square = prover.kernel.square(&signs.vector([i, j].map(|entry| Signed::new(entry, false)))).ok()?;
        squares.add(&Dyadic::from_f64(coefficient)?, &square);
        constant -= coefficient;
    }
    let (squares, scale) = (prover.kernel.reduce(&squares), 2.0 * signs.block.corner.to_f64());
    let sides = [(1.0, row.lower), (-1.0, row.upper)].into_iter().filter(|side| side.1.is_finite());
    Some(sides.map(|(sign, side)| Form::near(&squares, sign * scale, sign * (constant - side) + row.error)).collect())
}

/// `-(1 + ab + ac + bc)`. The square of a + b + c is c (1 + 2 (1 + ab + ac + bc)).
fn clause_form(prover: &Prover, signs: &SignWitness<'_>, clause: [Signed; 3]) -> Option<Form> {
    let square = prover.kernel.reduce(&prover.kernel.square(&signs.vector(clause)).ok()?);
    Some(Form::near(&square, -2.0 * signs.block.corner.to_f64(), 0.5))
}
