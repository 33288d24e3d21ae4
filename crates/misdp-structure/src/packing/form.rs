//! Affine forms over numbered symbols, and their substitution into one another.

use misdp_model::tolerance::DATA_ERROR;

/// Data that differ by less than this share are the same number, written or computed in two ways.
pub const NOISE: f64 = DATA_ERROR;

/// Terms are sorted by symbol, each once, and none is zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Form {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Form {
    /// Sums repeated symbols; what cancels up to noise is dropped.
    pub fn new(mut terms: Vec<(usize, f64)>, constant: f64) -> Self {
        if !terms.is_sorted_by(|left, right| left.0 < right.0) {
            terms.sort_by_key(|term| term.0);
            let total = |repeats: &[(usize, f64)]| {
                let (total, size) =
                    repeats.iter().fold((0.0, 0.0), |(total, size), term| (total + term.1, size + term.1.abs()));
                (repeats[0].0, if f64::abs(total) <= NOISE * size { 0.0 } else { total })
            };
            terms = terms.chunk_by(|left, right| left.0 == right.0).map(total).collect();
        }
        terms.retain(|term| term.1 != 0.0);
        Self { terms, constant }
    }

    pub fn symbol(symbol: usize) -> Self {
        Self { terms: vec![(symbol, 1.0)], constant: 0.0 }
    }

    pub fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn of_model(terms: &[misdp_model::Term], constant: f64) -> Self {
        Self::new(terms.iter().map(|term| (term.0.index(), term.1)).collect(), constant)
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn divided(mut self, divisor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.constant /= divisor;
        self
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let terms = self.terms.iter().copied().chain(other.terms.iter().map(|term| (term.0, factor * term.1)));
        Self::new(terms.collect(), sum(self.constant, factor * other.constant))
    }

    /// The sum of the absolute values of all numbers.
    pub fn size(&self) -> f64 {
        self.terms.iter().fold(self.constant.abs(), |size, term| size + term.1.abs())
    }

    /// The smallest absolute coefficient, or the absolute constant if there is none.
    pub fn unit(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).reduce(f64::min).unwrap_or(self.constant.abs())
    }

    /// The form with each number rounded, if all are within `tolerance` of integers.
    pub fn rounded(&self, tolerance: f64) -> Option<Self> {
        let round = |number: f64| ((number - number.round()).abs() <= tolerance).then(|| number.round());
        let terms = self.terms.iter().map(|term| Some((term.0, round(term.1).filter(|whole| *whole != 0.0)?)));
        Some(Self { terms: terms.collect::<Option<_>>()?, constant: round(self.constant)? })
    }
}

fn sum(left: f64, right: f64) -> f64 {
    if (left + right).abs() <= NOISE * left.abs() { 0.0 } else { left + right }
}

/// Definitions of the model's variables. Each uses only symbols that were undefined when it was made.
#[derive(Debug, Clone)]
pub struct Substitution(Vec<Option<Form>>);

impl Substitution {
    pub fn new(variables: usize) -> Self {
        Self(vec![None; variables])
    }

    fn definition(&self, symbol: usize) -> Option<&Form> {
        self.0.get(symbol)?.as_ref()
    }

    pub fn is_defined(&self, variable: usize) -> bool {
        self.0[variable].is_some()
    }

    /// The same form in undefined symbols.
    pub fn reduce(&self, mut form: Form) -> Form {
        while form.terms.iter().any(|term| self.definition(term.0).is_some()) {
            let (mut terms, mut constant) = (Vec::with_capacity(form.terms.len()), form.constant);
            for &(symbol, coefficient) in &form.terms {
                if let Some(definition) = self.definition(symbol) {
                    terms.extend(definition.terms.iter().map(|term| (term.0, coefficient * term.1)));
                    constant = sum(constant, coefficient * definition.constant);
                } else {
                    terms.push((symbol, coefficient));
                }
            }
            form = Form::new(terms, constant);
        }
        form
    }

    /// Solves the reduced equation `zero = 0` for the variable of its term at `position`.
    pub fn define(&mut self, mut zero: Form, position: usize) {
        let (variable, coefficient) = zero.terms.remove(position);
        self.0[variable] = Some(zero.divided(-coefficient));
    }
}
