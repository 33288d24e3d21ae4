//! The rules of inference: one for each kind of step.

use super::{Affine, Fact, Fault, Frame, Kernel, Level, Range};
use crate::Dyadic;
use crate::step::{Form, Lemma, Step, Sum};

impl Kernel {
    /// Checks one step and takes in what it shows.
    pub fn apply(&mut self, step: &Step) -> Result<(), Fault> {
        match step {
            Step::End => drop(self.conclude()?),
            Step::Split { form, lemmas } => self.split(form, lemmas)?,
            Step::Close { reasons } => self.close(reasons)?,
            // Anything is true of the points of an empty case.
            _ if self.bound == Level::Empty => {}
            Step::Bound(sum) => self.raise(self.lower_bound(self.objective(), sum)?),
            Step::Tighten(sum) => {
                let mut function = Affine::default();
                self.add_sum(&mut function, &Dyadic::ONE, sum)?;
                self.tighten(&function);
            }
            Step::Derive { form, reason } => {
                let function = Affine::from_form(form, self.variables.len())?;
                self.require(&function, reason, "the derived row")?;
                self.add_inequality(function);
            }
            Step::Null { vector, reason } => {
                // For a PSD matrix A = B'B, v'Av <= 0 means Bv = 0, and so Av = 0.
                self.require(&self.square(vector)?.negated(), reason, "that the vector is a null vector")?;
                self.product(vector)?.into_iter().for_each(|function| self.add_equation(function));
            }
            Step::Equate { form, reasons: [above, below] } => {
                let function = Affine::from_form(form, self.variables.len())?;
                self.require(&function, above, "the equation")?;
                self.require(&function.negated(), below, "the equation")?;
                self.add_equation(function);
            }
            Step::Substitute { first, count } => {
                for index in (u64::from(*first)..).take(*count as usize) {
                    let fact = usize::try_from(index).ok().and_then(|index| self.facts.get(index));
                    let Fact { mut function, range, .. } = fact.ok_or(Fault::Unknown("fact", index))?.clone();
                    let value = range.single().ok_or(Fault::NotAnEquation(index))?;
                    function.constant = &function.constant - value;
                    self.substitute(&function);
                }
            }
            Step::Clip { form, reason } => {
                let function = Affine::from_form(form, self.variables.len())?;
                if self.lower_bound_with(&function, reason, true)? < Level::Finite(Dyadic::ZERO) {
                    return Err(Fault::NotImplied("the clipped row"));
                }
                self.add_inequality(function);
            }
            Step::Define(form) => {
                self.require_root()?;
                let mut function = Affine::from_form(form, self.variables.len())?;
                let variable = self.add_variable(Range::default(), self.is_integer_valued(&function));
                function.terms.push((variable, Dyadic::from(-1)));
                self.add_equation(function);
            }
            Step::Pack { block, points, shape } => self.pack(*block, points, shape)?,
            Step::ClassRow { row, centres } => self.add_class_row(row, centres)?,
            Step::Cutoff(cutoff) => self.cut_off((*cutoff).into()),
        }
        Ok(())
    }

    pub(super) fn require(&self, function: &Affine, reason: &Sum, what: &'static str) -> Result<(), Fault> {
        let holds = self.lower_bound(function, reason)? >= Level::Finite(Dyadic::ZERO);
        if holds { Ok(()) } else { Err(Fault::NotImplied(what)) }
    }

    pub(super) fn add_inequality(&mut self, function: Affine) {
        let range = Range { lower: Some(Dyadic::ZERO), upper: None };
        self.facts.push(Fact { function, range, may_be_rounded: false });
    }

    fn add_equation(&mut self, function: Affine) {
        let range = Range { lower: Some(Dyadic::ZERO), upper: Some(Dyadic::ZERO) };
        self.facts.push(Fact { function, range, may_be_rounded: false });
    }

    fn assume(&mut self, function: Affine) {
        self.tighten(&function);
        self.add_inequality(function);
    }

    /// An integer is at most 0 or at least 1.
    fn split(&mut self, form: &Form, lemmas: &[Lemma]) -> Result<(), Fault> {
        let count = self.variables.len();
        let form = Affine::from_form(form, count)?;
        if self.bound != Level::Empty && !self.is_integer_valued(&form) {
            return Err(Fault::Hole);
        }
        let (mut integers, mut inequalities) = (Vec::new(), Vec::new());
        for lemma in lemmas {
            match lemma {
                Lemma::Integer(index) if (*index as usize) < count => integers.push(*index as usize),
                Lemma::Integer(index) => return Err(Fault::Unknown("variable", (*index).into())),
                Lemma::Inequality(form) => inequalities.push(Affine::from_form(form, count)?),
            }
        }
        let assumption = form.negated();
        self.frames.push(Frame { form, integers, inequalities, first: None, outside: self.mark() });
        self.assume(assumption);
        Ok(())
    }

    /// Opens the second case after the first. After the second, what holds in both holds outside them.
    fn close(&mut self, reasons: &[Sum]) -> Result<(), Fault> {
        let mut frame = self.frames.pop().ok_or(Fault::NoCase)?;
        if self.bound != Level::Empty {
            if reasons.len() != frame.inequalities.len() {
                return Err(Fault::Reasons { expected: frame.inequalities.len(), found: reasons.len() });
            }
            for (function, reason) in frame.inequalities.iter().zip(reasons) {
                self.require(function, reason, "a lemma of the split")?;
            }
            if let Some(index) = frame.integers.iter().find(|&&index| !self.is_integer_valued(&Affine::variable(index)))
            {
                return Err(Fault::NotInteger(*index));
            }
        }
        let bound = self.bound.clone();
        self.restore(&frame.outside);
        if let Some(first) = frame.first.take() {
            self.raise(first.min(bound));
            frame.integers.into_iter().for_each(|index| self.edit(index).integer = true);
            frame.inequalities.into_iter().for_each(|function| self.add_inequality(function));
        } else {
            let assumption = Affine { terms: frame.form.terms.clone(), constant: &frame.form.constant - &Dyadic::ONE };
            self.frames.push(Frame { first: Some(bound), ..frame });
            self.assume(assumption);
        }
        Ok(())
    }

    /// The objective of a relevant point is below the cutoff: by a whole step, if its values come in steps.
    fn cut_off(&mut self, cutoff: Dyadic) {
        let mut room = self.reduce(self.objective()).negated();
        room.constant += &cutoff;
        match self.step_of(&room) {
            Some(step) if step.is_zero() && !room.constant.is_positive() => self.raise(Level::Empty),
            Some(step) if !step.is_zero() => room.constant = &room.constant.ceil_to(&step) - &step,
            _ => {}
        }
        self.cutoff = self.cutoff.clone().min(Level::Finite(cutoff));
        self.add_inequality(room);
    }
}
