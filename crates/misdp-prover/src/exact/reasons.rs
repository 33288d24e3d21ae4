//! Finds the constraint of the model behind a row that a search has restated in its own terms.

use std::collections::HashMap;

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Level, Number, Source, Step, Sum};

use super::Prover;
use super::lemmas::Guess;

/// The facts, and the bounds of eliminated variables, by the variables that are left in them.
pub(super) struct Catalogue(HashMap<Vec<usize>, Vec<Source>>);

fn support(reduced: &Affine) -> Vec<usize> {
    reduced.terms.iter().map(|term| term.0).collect()
}

impl Catalogue {
    pub(super) fn of(prover: &Prover) -> Self {
        let (kernel, mut sources) = (&prover.kernel, HashMap::<_, Vec<_>>::new());
        for (index, fact) in (0..).zip(kernel.facts()) {
            sources.entry(support(&kernel.reduce(&fact.function))).or_default().push(Source::Fact(index));
        }
        for index in (0..kernel.variables().len()).filter(|&index| kernel.variables()[index].is_eliminated()) {
            let function = kernel.reduce(&Affine::variable(index));
            sources.entry(support(&function)).or_default().push(Source::Variable(index as u32));
        }
        sources.remove(&Vec::new());
        Self(sources)
    }

    /// A reason for `function >= 0`: the bounds alone, or a multiple of one constraint.
    pub(super) fn reason(&self, prover: &Prover, function: &Affine) -> Option<Sum> {
        let function = prover.kernel.reduce(function);
        let sources = self.0.get(&support(&function)).into_iter().flatten();
        let multiples = sources.map(|source| prover.multiple_of(&function, source.clone()));
        let holds = |reason: &Sum| {
            prover.kernel.lower_bound(&function, reason).is_ok_and(|least| least >= Level::Finite(Dyadic::ZERO))
        };
        [Sum::default()].into_iter().chain(multiples).find(holds)
    }
}

impl Prover {
    /// For each function, a reason why it is at least zero: one constraint, if need be once the equations are substituted.
    pub fn justify(&mut self, functions: &[Affine]) -> Option<Vec<Sum>> {
        if functions.is_empty() {
            return Some(Vec::new());
        }
        let catalogue = Catalogue::of(self);
        let reasons: Vec<Option<Sum>> = functions.iter().map(|function| catalogue.reason(self, function)).collect();
        let left = functions.iter().zip(&reasons).filter(|pair| pair.1.is_none());
        let guesses: Vec<Guess> = left.map(|pair| Guess::Any(self.kernel.reduce(pair.0))).collect();
        let is_equation = |&fact: &u32| self.kernel.facts()[fact as usize].range.single().is_some();
        let equations: Vec<u32> = self.structure.rows.iter().copied().filter(is_equation).collect();
        // The second case of the split on 0 is empty. The first may eliminate freely, since closing it undoes that.
        let eliminate = |prover: &mut Prover, _| {
            equations.iter().for_each(|&first| _ = prover.attempt(Step::Substitute { first, count: 1 }));
        };
        let mut facts = self.by_cases(Form::default(), &guesses, eliminate).into_iter();
        reasons.into_iter().map(|reason| reason.or_else(|| Some(Sum::of(Source::Fact(facts.next()??), 1)))).collect()
    }

    /// Makes facts of forms that [`justify`](Self::justify) finds reasons for.
    pub fn establish(&mut self, forms: Vec<Form>) -> Option<Vec<u32>> {
        let reasons = self.justify(&forms.iter().map(Affine::from).collect::<Vec<_>>())?;
        forms.into_iter().zip(reasons).map(|(form, reason)| self.derive(form, reason)).collect()
    }

    /// The fact `form >= 0`, if the reason implies it.
    pub fn derive(&mut self, form: Form, reason: Sum) -> Option<u32> {
        let fact = self.next_fact();
        (!self.is_empty() && self.apply(Step::Derive { form, reason })).then_some(fact)
    }

    /// The fact that some terms are at least what the reason shows, with its coefficients clipped if that is asked for.
    pub fn derive_best(&mut self, mut form: Form, reason: Sum, is_clipped: bool) -> Option<u32> {
        let function = Affine::from(&form);
        let by_reason = self.kernel.lower_bound_with(&function, &reason, is_clipped).ok()?;
        let by_bounds = self.kernel.lower_bound(&function, &Sum::default()).ok()?;
        let (least, reason) = if by_bounds > by_reason { (by_bounds, Sum::default()) } else { (by_reason, reason) };
        // A reason that shows the case to be empty implies the form as it is.
        if let Level::Finite(least) = &least {
            form.constant = Number::above(&(&function.constant - least));
        }
        if least == Level::Unknown || self.is_empty() {
            return None;
        }
        self.kernel.trust_fact((&form).into());
        self.steps.push(if is_clipped { Step::Clip { form, reason } } else { Step::Derive { form, reason } });
        Some(self.next_fact() - 1)
    }
}
