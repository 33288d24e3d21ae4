//! What follows from both cases of a split: implied integers, products of rows with variables, and null vectors.

use std::collections::{HashMap, HashSet};

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Lemma, Level, Number, Source, Step, Sum, Vector};

use super::rank_one::RankOne;
use super::{Prover, View};

/// The products of rows with variables are given up beyond this many terms in all.
const MOST_PRODUCT_TERMS: usize = 1 << 20;

/// A lemma to try. An inequality is expected to be, in each case, a multiple of the fact that it names.
enum Guess {
    Integer(usize),
    Inequality(Affine, Option<u32>),
}

/// A row in the variables of a rank-one block's signs. It is a multiple of u'z, and v is the sum of the u_i w_i.
struct SignRow {
    fact: u32,
    equation: bool,
    weights: Vec<(usize, i64)>,
    /// The entries of A(x)v.
    product: Vec<Affine>,
    /// For an equation, the lemmas whose sum is about -v'A(x)v.
    parts: Sum,
}

impl Prover {
    /// Draws the consequences of rank one. Returns the products of inequalities with variables, which are cuts.
    pub(super) fn use_rank_one(&mut self, view: &View, block: &RankOne, stop: &dyn Fn() -> bool) -> Vec<u32> {
        let mut rows = self.sign_rows(view, block);
        let mut products = Vec::new();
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
                    guesses.push(Guess::Inequality(self.kernel.reduce(&function), Some(row.fact)));
                    owners.push(position);
                }
            }
            let merge = |prover: &mut Prover, second: bool| {
                prover.annihilate(block.vector([(index, 1), (0, if second { -1 } else { 1 })]));
            };
            for (fact, owner) in self.by_cases(sign.split(), &guesses, merge).into_iter().zip(owners) {
                match fact {
                    Some(fact) if rows[owner].equation => rows[owner].parts.terms.push((Source::Fact(fact), 1.into())),
                    fact => products.extend(fact),
                }
            }
        }
        for SignRow { fact, weights, mut parts, .. } in rows.into_iter().filter(|row| row.equation) {
            let vector = block.vector(weights);
            let Ok(mut rest) = self.kernel.square(&vector) else { continue };
            if self.kernel.add_sum(&mut rest, &Dyadic::ONE, &parts).is_ok() {
                parts.terms.extend(self.as_multiple(&rest.negated(), fact).terms);
                self.add_face(vector, parts);
            }
        }
        products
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
            Some(SignRow { fact: row.fact, equation: row.lower == row.upper, weights, product, parts: Sum::default() })
        });
        rows.collect()
    }

    /// Finds the vectors v for which an equation is an entry of A(x)v, and the equations make v'A(x)v zero (Lemma 1).
    pub(super) fn find_faces(&mut self, view: &View, index: usize) {
        let block = &view.blocks[index];
        let mut places: HashMap<(u32, usize), usize> = HashMap::new();
        let mut homes: HashMap<u32, [usize; 2]> = HashMap::new();
        for ((row, column), entry) in block.positions().filter(|entry| entry.1.terms.len() == 1) {
            places.extend([((entry.terms[0].0, row), column), ((entry.terms[0].0, column), row)]);
            homes.insert(entry.terms[0].0, [row, column]);
        }
        let equations: Vec<_> = view.rows.iter().filter(|row| row.lower == row.upper && row.terms.len() > 1).collect();
        let (mut seen, mut vectors) = (HashSet::new(), Vec::new());
        for (equation, &line) in equations
            .iter()
            .flat_map(|row| homes.get(&row.terms[0].0).into_iter().flatten().map(move |line| (row, line)))
        {
            let mut weights = vec![0.0; block.kept.len()];
            let placed = equation.terms.iter().all(|&(variable, factor)| {
                places
                    .get(&(variable, line))
                    .map(|&at| weights[at] = factor / block.entry(line, at).terms[0].1)
                    .is_some()
            });
            let diagonal = block.entry(line, line);
            if diagonal.terms.is_empty() && diagonal.constant > 0.0 {
                let constant: f64 =
                    weights.iter().enumerate().map(|(at, weight)| weight * block.entry(line, at).constant).sum();
                weights[line] = (-equation.lower - constant) / diagonal.constant;
            }
            let entries = whole_numbers(&weights).filter(|_| placed).map(|whole| block.kept.iter().copied().zip(whole));
            let vector = entries
                .map(|entries| Vector { block: index as u32, entries: entries.filter(|entry| entry.1 != 0).collect() });
            vectors.extend(vector.filter(|vector| seen.insert(vector.clone())));
        }
        let squares = vectors.iter().filter_map(|vector| self.kernel.square(vector).ok());
        let guesses: Vec<_> =
            squares.map(|square| Guess::Inequality(self.kernel.reduce(&square.negated()), None)).collect();
        // The second case of the split on 0 is empty. The first may eliminate freely, since closing it undoes that.
        let eliminate = |prover: &mut Prover, _| {
            for row in &equations {
                prover.attempt(Step::Substitute { first: row.fact, count: 1 });
            }
        };
        for (fact, vector) in self.by_cases(Form::default(), &guesses, eliminate).into_iter().zip(vectors) {
            if let Some(fact) = fact {
                self.add_face(vector, Sum::of(Source::Fact(fact), 1));
            }
        }
    }

    fn add_face(&mut self, vector: Vector, reason: Sum) {
        let first = self.next_fact();
        if !self.is_empty() && self.apply(Step::Null { vector: vector.clone(), reason }) {
            self.structure.faces.push((vector, first));
        }
    }

    /// Establishes the guesses that hold in both cases of a split, after the steps that `work` takes in each.
    /// Returns the fact of each inequality that does.
    fn by_cases(&mut self, form: Form, guesses: &[Guess], work: impl Fn(&mut Self, bool)) -> Vec<Option<u32>> {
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
            *reasons = guesses.iter().map(|guess| self.reason_for(guess)).collect();
            kept.iter_mut().zip(reasons).for_each(|(kept, reason)| *kept &= reason.is_some());
        }
        self.kernel.abandon();
        self.steps.truncate(start);
        let lemmas = guesses.iter().zip(&mut kept).filter(|guess| *guess.1).filter_map(|(guess, kept)| match guess {
            Guess::Integer(index) => Some(Lemma::Integer(*index as u32)),
            Guess::Inequality(function, _) => {
                Some(Form::exact(function).map(Lemma::Inequality)).inspect(|lemma| *kept = lemma.is_some())?
            }
        });
        let lemmas: Vec<_> = lemmas.collect();
        if lemmas.is_empty() {
            return Vec::new();
        }
        let inequalities = || (0..guesses.len()).filter(|&index| matches!(guesses[index], Guess::Inequality(..)));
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

    fn reason_for(&self, guess: &Guess) -> Option<Sum> {
        match guess {
            _ if self.is_empty() => Some(Sum::default()),
            Guess::Integer(index) => self.kernel.is_integer_valued(&Affine::variable(*index)).then(Sum::default),
            Guess::Inequality(function, fact) => {
                let reason = fact.map(|fact| self.as_multiple(function, fact)).unwrap_or_default();
                (self.kernel.lower_bound(function, &reason).ok()? >= Level::Finite(Dyadic::ZERO)).then_some(reason)
            }
        }
    }

    /// The multiple of a fact that has the same first term as the function.
    pub fn as_multiple(&self, function: &Affine, fact: u32) -> Sum {
        let (function, row) =
            (self.kernel.reduce(function), self.kernel.reduce(&self.kernel.facts()[fact as usize].function));
        let ratio = function
            .terms
            .first()
            .zip(row.terms.first())
            .map(|(own, other)| own.1.exact_div(&other.1).ok_or((own, other)));
        let multiplier = ratio.and_then(|ratio| match ratio {
            Ok(exact) => Number::exact(&exact),
            Err((own, other)) => Some(Number::from_f64(own.1.to_f64() / other.1.to_f64())),
        });
        multiplier.map(|multiplier| Sum::of(Source::Fact(fact), multiplier)).unwrap_or_default()
    }

    /// The lower side of a fact for the direction 1, or the upper side for -1, as a reduced function that is at least 0.
    pub(super) fn side_of(&self, fact: u32, direction: &Number) -> Option<Affine> {
        let mut function = Affine::default();
        self.kernel.add_sum(&mut function, &Dyadic::ONE, &Sum::of(Source::Fact(fact), *direction)).ok()?;
        Some(self.kernel.reduce(&function))
    }
}

/// The least multiple of the numbers, up to 64, that is a vector of integers, with its first entry positive.
fn whole_numbers(numbers: &[f64]) -> Option<Vec<i64>> {
    let least = numbers.iter().filter(|number| **number != 0.0).min_by(|a, b| a.abs().total_cmp(&b.abs()))?.abs();
    let unit = least.copysign(*numbers.iter().find(|number| **number != 0.0)?);
    (1..=64).find_map(|multiple| {
        let scaled = numbers.iter().map(|number| f64::from(multiple) * number / unit);
        scaled
            .map(|number| ((number - number.round()).abs() < 1e-9 && number.abs() < 1e9).then(|| number.round() as i64))
            .collect()
    })
}
