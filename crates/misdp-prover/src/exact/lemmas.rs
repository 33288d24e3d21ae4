//! What follows from both cases of a split: implied integers, products of rows with variables, and null vectors.

use std::cell::OnceCell;
use std::collections::HashMap;

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Lemma, Level, Number, Source, Step, Sum};

use super::rank_one::RankOne;
use super::reasons::Catalogue;
use super::{Prover, View};

/// The products of rows with variables are given up beyond this many terms in all.
const MOST_PRODUCT_TERMS: usize = 1 << 20;

/// A lemma to try.
pub(super) enum Guess {
    Integer(usize),
    /// An inequality that is expected to be, in each case, a multiple of this fact.
    Multiple(Affine, u32),
    /// One that is expected to be a multiple of any.
    Any(Affine),
}

/// A row u'z of a rank-one block's signs, and the facts that are c times its products with them.
#[derive(Clone)]
pub(crate) struct Products {
    pub(crate) weights: Vec<(usize, i64)>,
    pub(crate) facts: ProductFacts,
}

#[derive(Clone)]
pub(crate) enum ProductFacts {
    /// The first of the equations A(x)v = 0.
    Equation(u32),
    /// For each sign but the first, the products with 1 + z_i and with 1 - z_i.
    Inequality(Vec<[u32; 2]>),
}

/// A row in the variables of a rank-one block's signs. It is a multiple of u'z, and v is the sum of the u_i w_i.
struct SignRow {
    fact: u32,
    equation: bool,
    weights: Vec<(usize, i64)>,
    /// The entries of A(x)v.
    product: Vec<Affine>,
    /// Its products so far. Those of an equation add up to about -v'A(x)v.
    parts: Vec<u32>,
}

impl Prover {
    /// Draws the consequences of rank one.
    pub(super) fn use_rank_one(
        &mut self,
        view: &View,
        block: &RankOne,
        multiplies: bool,
        stop: &dyn Fn() -> bool,
    ) -> Vec<Products> {
        let mut rows = if multiplies { self.sign_rows(view, block) } else { Vec::new() };
        for (index, sign) in block.signs.iter().enumerate().skip(1).take_while(|_| !stop()) {
            let matrix = &self.kernel.blocks()[block.block as usize];
            let entries = (0..matrix.order()).filter_map(|column| matrix.entry(sign.row as usize, column));
            let variables = entries.flat_map(|entry| self.kernel.reduce(entry).terms).map(|term| term.0);
            let mut guesses: Vec<_> =
                variables.filter(|&index| !self.kernel.variables()[index].integer).map(Guess::Integer).collect();
            let mut owners = Vec::new();
            for (position, row) in rows.iter().enumerate() {
                // (a w_0 + b w_i)'A(x)v is c times the row times a + b z_i.
                let factors = match row.weights.iter().find(|weight| weight.0 == index) {
                    _ if !row.equation => vec![(1, 1), (1, -1)],
                    Some(&(_, weight)) => vec![(0, -weight)],
                    None => Vec::new(),
                };
                for (constant, factor) in factors {
                    let mut function = Affine::default();
                    function.add(&(constant + factor * sign.shared).into(), &row.product[block.signs[0].row as usize]);
                    function.add(&(factor * sign.own).into(), &row.product[sign.row as usize]);
                    guesses.push(Guess::Multiple(self.kernel.reduce(&function), row.fact));
                    owners.push(position);
                }
            }
            let merge = |prover: &mut Prover, second: bool| {
                prover.annihilate(block.vector([(index, 1), (0, if second { -1 } else { 1 })]), Sum::default());
            };
            for (fact, owner) in self.by_cases(sign.split(), &guesses, merge).into_iter().zip(owners) {
                rows[owner].parts.extend(fact);
            }
        }
        rows.into_iter().filter_map(|row| self.products_of(block, row)).collect()
    }

    fn products_of(&mut self, block: &RankOne, row: SignRow) -> Option<Products> {
        let SignRow { fact, equation, weights, parts, .. } = row;
        if !equation {
            let facts = ProductFacts::Inequality(parts.as_chunks().0.to_vec());
            return (parts.len() == 2 * (block.signs.len() - 1)).then_some(Products { weights, facts });
        }
        let (vector, terms) = (block.vector(weights.clone()), parts.iter().map(|&part| (Source::Fact(part), 1.into())));
        let (mut rest, mut reason) =
            (self.kernel.square(&vector).ok()?, Sum { terms: terms.collect(), factors: Vec::new() });
        self.kernel.add_sum(&mut rest, &Dyadic::ONE, &reason).ok()?;
        reason.terms.extend(self.multiple_of(&rest.negated(), Source::Fact(fact)).terms);
        let facts = ProductFacts::Equation(self.next_fact());
        (!self.is_empty() && self.apply(Step::Null { vector, reason })).then_some(Products { weights, facts })
    }

    fn sign_rows(&self, view: &View, block: &RankOne) -> Vec<SignRow> {
        let indices: HashMap<usize, usize> = block.signs.iter().map(|sign| sign.variable).zip(0..).collect();
        let sides = view.rows.iter().filter(|row| row.terms.len() > 1).flat_map(|row| {
            let sides = [(1, row.lower), (-1, row.upper)].into_iter().filter(|side| side.1.is_finite());
            sides.take(if row.lower == row.upper { 1 } else { 2 }).map(move |side| (row, side.0))
        });
        let mut budget = MOST_PRODUCT_TERMS;
        let rows = sides.filter_map(|(row, direction)| {
            let function = self.side_of(row.fact, &direction.into())?;
            let unit = self.kernel.step_of(&function)?;
            // With x = low + (z + 1)/2, twice the row is linear in z. Its constant may be rounded down.
            let whole = |number: &Dyadic| Some(number.floor_div(&unit).to_f64()).filter(|whole| whole.abs() < 1e6);
            let (mut weights, mut constant) = (Vec::new(), 2 * whole(&function.constant)? as i64);
            for (variable, factor) in &function.terms {
                let (index, weight) = (*indices.get(variable)?, whole(factor)? as i64);
                constant += weight * (2 * block.signs[index].low + 1);
                weights.push((index, weight));
            }
            weights.push((0, constant));
            budget = budget.checked_sub(4 * weights.len() * block.signs.len())?;
            let product = self.kernel.product(&block.vector(weights.iter().copied())).ok()?;
            Some(SignRow { fact: row.fact, equation: row.lower == row.upper, weights, product, parts: Vec::new() })
        });
        rows.collect()
    }

    /// Establishes the guesses that hold in both cases of a split, after the steps that `work` takes in each.
    /// Returns the fact of each inequality that does.
    pub(super) fn by_cases(
        &mut self,
        form: Form,
        guesses: &[Guess],
        work: impl Fn(&mut Self, bool),
    ) -> Vec<Option<u32>> {
        let (start, mut kept) = (self.steps.len(), vec![true; guesses.len()]);
        if guesses.is_empty() || self.is_empty() || !self.apply(Step::Split { form: form.clone(), lemmas: Vec::new() })
        {
            return Vec::new();
        }
        let mut reasons = [Vec::new(), Vec::new()];
        for (second, reasons) in [false, true].into_iter().zip(&mut reasons) {
            if second {
                self.apply(Step::Close { reasons: Vec::new() });
            }
            work(self, second);
            let catalogue = OnceCell::new();
            *reasons = guesses.iter().map(|guess| self.reason_for(guess, &catalogue)).collect();
            kept.iter_mut().zip(reasons).for_each(|(kept, reason)| *kept &= reason.is_some());
        }
        self.kernel.abandon();
        self.steps.truncate(start);
        let lemmas = guesses.iter().zip(&mut kept).filter(|guess| *guess.1).filter_map(|(guess, kept)| match guess {
            Guess::Integer(index) => Some(Lemma::Integer(*index as u32)),
            Guess::Multiple(function, _) | Guess::Any(function) => {
                Some(Form::exact(function).map(Lemma::Inequality)).inspect(|lemma| *kept = lemma.is_some())?
            }
        });
        let lemmas: Vec<_> = lemmas.collect();
        if lemmas.is_empty() {
            return Vec::new();
        }
        let inequalities = || (0..guesses.len()).filter(|&index| !matches!(guesses[index], Guess::Integer(_)));
        let mut facts = self.next_fact()..;
        self.apply(Step::Split { form, lemmas });
        for (second, reasons) in [false, true].into_iter().zip(&mut reasons) {
            work(self, second);
            let reasons =
                inequalities().filter(|&index| kept[index]).filter_map(|index| reasons[index].take()).collect();
            self.apply(Step::Close { reasons });
        }
        inequalities().map(|index| if kept[index] { facts.next() } else { None }).collect()
    }

    fn reason_for(&self, guess: &Guess, catalogue: &OnceCell<Catalogue>) -> Option<Sum> {
        match guess {
            _ if self.is_empty() => Some(Sum::default()),
            Guess::Integer(index) => self.kernel.is_integer_valued(&Affine::variable(*index)).then(Sum::default),
            Guess::Multiple(function, fact) => {
                let reason = self.multiple_of(function, Source::Fact(*fact));
                (self.kernel.lower_bound(function, &reason).ok()? >= Level::Finite(Dyadic::ZERO)).then_some(reason)
            }
            Guess::Any(function) => catalogue.get_or_init(|| Catalogue::of(self)).reason(self, function),
        }
    }

    /// The multiple of a fact or a variable that has the same first term as the function.
    pub fn multiple_of(&self, function: &Affine, source: Source) -> Sum {
        let row = match source {
            Source::Fact(fact) => self.kernel.facts().get(fact as usize).map(|fact| self.kernel.reduce(&fact.function)),
            Source::Variable(variable) => Some(self.kernel.reduce(&Affine::variable(variable as usize))),
            _ => None,
        };
        let (function, row) = (self.kernel.reduce(function), row.unwrap_or_default());
        let (Some((_, own)), Some((_, other))) = (function.terms.first(), row.terms.first()) else {
            return Sum::default();
        };
        let exact = own.exact_div(other).as_ref().and_then(Number::exact);
        Sum::of(source, exact.unwrap_or_else(|| Number::from_f64(own.to_f64() / other.to_f64())))
    }

    /// The lower side of a fact for the direction 1, or the upper side for -1, as a reduced function that is at least 0.
    pub fn side_of(&self, fact: u32, direction: &Number) -> Option<Affine> {
        let mut function = Affine::default();
        self.kernel.add_sum(&mut function, &Dyadic::ONE, &Sum::of(Source::Fact(fact), *direction)).ok()?;
        Some(self.kernel.reduce(&function))
    }
}
