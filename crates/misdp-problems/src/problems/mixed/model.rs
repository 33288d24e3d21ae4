//! The model of a mixed program: the lifted block of its bits, the variables that are kept, and a helper variable for
//! each square and for each product of a bit with a kept variable.

use std::collections::BTreeMap;

use misdp_formulations::size::check_order;
use misdp_formulations::{Lift, Qcqp, Quadratic};
use misdp_model::{Domain, Expr, Model, Var};
use misdp_readers::program::{Kind, Polynomial, Program, Row, Term};

use super::digits::{Digits, range};
use super::squares::{NotConvex, Square, complete};
use crate::Error;
use crate::labels::Labels;

pub(super) struct Lifter<'a> {
    pub(super) program: &'a Program,
    pub(super) labels: &'a Labels,
    pub(super) digits: Digits,
}

/// A function as convex squares and a rest, in which no two kept variables meet.
struct Split {
    squares: Vec<Square>,
    rest: Vec<Term>,
    /// The part of the rest that the bits alone decide, with the constant.
    of_bits: Quadratic,
}

/// The variables that the model has beside the block, whose first variables are the bits.
struct Extension {
    digits: Digits,
    /// The model's variable for each one that is not expanded, with its domain.
    kept: BTreeMap<usize, (Var, Domain)>,
    /// The variable that stands for a bit times a kept variable.
    switched: BTreeMap<(usize, usize), Var>,
    /// The variable that bounds each square, without its weight.
    squares: Vec<(Var, Square)>,
}

impl Lifter<'_> {
    fn is_on_bits(&self, row: &Row) -> bool {
        row.function.terms.iter().all(|term| self.digits.covers(term))
    }

    /// The objective and the rows, as far as they are functions of the bits.
    fn over_bits(&self, objective: Quadratic) -> Qcqp {
        let mut program = Qcqp::new(self.digits.bits, self.program.sense, objective);
        for row in self.program.rows.iter().filter(|row| self.is_on_bits(row)) {
            let function = self.digits.expand(&row.function.terms, row.function.constant);
            program.constrain(function.between(row.lower, row.upper));
        }
        if self.program.variables.iter().map(range).any(|(least, most)| least > most) {
            program.constrain(Quadratic::new().equals(1.0));
        }
        program
    }

    /// The whole program over the bits, if no variable is kept.
    pub(super) fn binary_program(&self) -> Option<Qcqp> {
        if self.digits.sums.iter().any(Option::is_none) {
            return None;
        }
        let objective = &self.program.objective;
        Some(self.over_bits(self.digits.expand(&objective.terms, objective.constant)))
    }

    pub(super) fn lift(self) -> Result<Lift<Vec<f64>>, Error> {
        check_order(self.digits.bits + 1)?;
        let mut splits = vec![self.split("objective", &self.program.objective, self.program.sense.sign())?];
        let rows: Vec<&Row> = self.program.rows.iter().filter(|row| !self.is_on_bits(row)).collect();
        for row in &rows {
            // A square may be bounded only from above.
            let sign = f64::from(row.lower == f64::NEG_INFINITY) - f64::from(row.upper == f64::INFINITY);
            splits.push(self.split("constraints", &row.function, sign)?);
        }
        let functions = splits.iter().map(|split| &split.of_bits);
        let (lift, mut sums) = self.over_bits(Quadratic::new()).lifted_with(functions)?;
        let (mut model, encode_bits, _) = lift.into_parts();

        let mut extension = self.extension(&mut model);
        for (split, sum) in splits.into_iter().zip(&mut sums) {
            for term in split.rest.iter().filter(|term| !self.digits.covers(term) && term.coefficient != 0.0) {
                sum.add_scaled(&self.linearized(term, &mut extension, &mut model)?, term.coefficient);
            }
            for square in split.squares {
                let weight = square.weight;
                sum.add_term(extension.bound_square(square, &mut model)?, weight);
            }
        }
        let mut sums = sums.into_iter();
        model.optimize(self.program.sense, sums.next().unwrap_or_default())?;
        for (sum, row) in sums.zip(rows) {
            model.constrain(sum.between(row.lower, row.upper))?;
        }

        let extension = std::sync::Arc::new(extension);
        let read = std::sync::Arc::clone(&extension);
        let encode = move |x: &Vec<f64>, values: &mut [f64]| {
            if x.len() != extension.digits.sums.len() {
                return None;
            }
            encode_bits(&extension.digits.bits_of(x), values)?;
            extension.encode(x, values);
            Some(())
        };
        Ok(Lift::new(model, encode, move |values| read.decode(values)))
    }

    fn split(&self, field: &str, function: &Polynomial, sign: f64) -> Result<Split, Error> {
        let is_kept = |variable: usize| !self.digits.is_expanded(variable);
        let squared = function.terms.iter().filter(|term| term.second == Some(term.first) && is_kept(term.first));
        check_order(squared.count())?;
        let (squares, rest) = complete(&function.terms, sign, is_kept).map_err(|NotConvex(first, second)| {
            let (first, second) = (self.labels.quoted(first), self.labels.quoted(second));
            Error::invalid(
                field,
                format_args!(
                    "is not convex in the product of {first} and {second}; only bounded integers may be multiplied freely"
                ),
            )
        })?;
        Ok(Split { squares, of_bits: self.digits.expand(&rest, function.constant), rest })
    }

    fn extension(&self, model: &mut Model) -> Extension {
        let mut kept = BTreeMap::new();
        for (index, variable) in self.program.variables.iter().enumerate() {
            if !self.digits.is_expanded(index) {
                let (least, most) = range(variable);
                let domain =
                    if variable.kind == Kind::Continuous { Domain::real } else { Domain::integer }(least, most);
                kept.insert(index, (model.scalar(&self.labels.text(index), domain), domain));
            }
        }
        Extension { digits: self.digits.clone(), kept, switched: BTreeMap::new(), squares: Vec::new() }
    }

    /// A term with one kept variable, without its coefficient.
    fn linearized(&self, term: &Term, extension: &mut Extension, model: &mut Model) -> Result<Expr, Error> {
        let Some(second) = term.second else { return Ok(extension.expression(term.first)) };
        let (expanded, kept) =
            if self.digits.is_expanded(second) { (second, term.first) } else { (term.first, second) };
        let mut product = Expr::default();
        let (Some(sum), Some(&(var, domain))) = (&self.digits.sums[expanded], extension.kept.get(&kept)) else {
            return Ok(product);
        };
        if !sum.steps.is_empty() && !(domain.upper() - domain.lower()).is_finite() {
            let (kept, expanded) = (self.labels.quoted(kept), self.labels.quoted(expanded));
            return Err(Error::invalid(
                "bounds",
                format_args!("must be finite for {kept}, which multiplies {expanded}"),
            ));
        }
        product.add_term(var, sum.least);
        for &(bit, step) in &sum.steps {
            product.add_term(extension.switch(bit, kept, model)?, step);
        }
        Ok(product)
    }
}

impl Extension {
    /// A variable of the program in those of the model.
    fn expression(&self, variable: usize) -> Expr {
        match &self.digits.sums[variable] {
            Some(sum) => Expr::new(sum.steps.iter().map(|&(bit, step)| (Var::from_index(bit), step)), sum.least),
            None => self.kept[&variable].0.into(),
        }
    }

    /// A variable that equals the kept one if the bit is 1, and is 0 otherwise.
    fn switch(&mut self, bit: usize, kept: usize, model: &mut Model) -> Result<Var, Error> {
        if let Some(&product) = self.switched.get(&(bit, kept)) {
            return Ok(product);
        }
        let (var, domain) = self.kept[&kept];
        let (least, most) = (domain.lower(), domain.upper());
        let name = format!("x[{bit}]*{}", model.name(var));
        let product = model.scalar(&name, Domain::real(least.min(0.0), most.max(0.0)));
        let is_on = Expr::from(Var::from_index(bit));
        for (part, share) in [(Expr::from(product), is_on.clone()), (var - product, 1.0 - is_on)] {
            model.constrain(part.at_least(least * share.clone()))?;
            model.constrain(part.at_most(most * share))?;
        }
        self.switched.insert((bit, kept), product);
        Ok(product)
    }

    /// A variable t with `[t s; s 1]` PSD, where s is the sum under the square.
    fn bound_square(&mut self, square: Square, model: &mut Model) -> Result<Var, Error> {
        let mut sum = Expr::default();
        for &(variable, factor) in &square.factors {
            sum.add_scaled(&self.expression(variable), factor);
        }
        // Rigorous bounds need the largest value that the square can have.
        let size = |var: Var| {
            let domain = model.domains()[var.index()];
            domain.lower().abs().max(domain.upper().abs())
        };
        let largest =
            sum.terms().iter().fold(sum.constant().abs(), |total, &(var, factor)| total + factor.abs() * size(var));
        let bound =
            model.scalar(&format!("square[{}]", self.squares.len()), Domain::real(0.0, largest.powi(2).ceil() + 1.0));
        model.psd_entries(2, [(0, 0, bound.into()), (1, 0, sum), (1, 1, 1.0.into())])?;
        self.squares.push((bound, square));
        Ok(bound)
    }

    /// Completes values whose bits are set.
    fn encode(&self, x: &[f64], values: &mut [f64]) {
        for (&variable, (var, _)) in &self.kept {
            values[var.index()] = x[variable];
        }
        for (&(bit, kept), product) in &self.switched {
            values[product.index()] = values[bit] * x[kept];
        }
        for (bound, square) in &self.squares {
            let sum: f64 = square.factors.iter().map(|&(variable, factor)| factor * x[variable]).sum();
            values[bound.index()] = sum * sum;
        }
    }

    fn decode(&self, values: &[f64]) -> Vec<f64> {
        let kept_value = |variable: usize| {
            let (var, domain) = self.kept[&variable];
            let value = if domain.is_integer() { values[var.index()].round() } else { values[var.index()] };
            value.max(domain.lower()).min(domain.upper())
        };
        let value =
            |variable| self.digits.value(variable, |bit| values[bit] > 0.5).unwrap_or_else(|| kept_value(variable));
        (0..self.digits.sums.len()).map(value).collect()
    }
}
