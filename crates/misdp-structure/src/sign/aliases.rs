//! Variables that equations with one or two variables tie to a constant or to each other.
//!
//! A file with a matrix variable says `X_ij = 2 u_ij - 1` or `X_ii = X_0i` in rows; this reads them back. The rows stay
//! in the model, so an alias that is missed or contradicted costs structure, never correctness.

use misdp_model::{Model, Term};

/// `factor * variable + offset`; a constant has factor zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct Alias {
    pub(super) variable: usize,
    pub(super) factor: f64,
    pub(super) offset: f64,
}

impl Alias {
    fn constant(offset: f64) -> Self {
        Self { variable: 0, factor: 0.0, offset }
    }

    pub(super) fn is_constant(self) -> bool {
        self.factor == 0.0
    }

    pub(super) fn at(self, value: f64) -> f64 {
        self.factor * value + self.offset
    }
}

pub(super) struct Aliases(Vec<Alias>);

/// Which variables may be replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Replace {
    /// A side row such as `2x = 3y` would hide that `x` and `y` are binary, so this is tried first.
    Continuous,
    All,
}

impl Replace {
    fn allows(self, model: &Model, variable: usize) -> bool {
        self == Self::All || !model.domains()[variable].is_integer()
    }
}

/// `first + ratio * second` lies in an interval; a single variable has ratio zero.
struct ShortRow {
    key: (usize, usize, u64),
    lower: f64,
    upper: f64,
}

impl Aliases {
    pub(super) fn of(model: &Model, replace: Replace) -> Self {
        let own = |variable| Alias { variable, factor: 1.0, offset: 0.0 };
        let mut aliases = Self((0..model.variable_count()).map(own).collect());
        let mut bounds: Vec<_> = model.domains().iter().map(|domain| (domain.lower(), domain.upper())).collect();
        let mut pairs = Vec::new();
        for row in model.rows().iter().filter(|row| matches!(row.terms().len(), 1 | 2)) {
            let (first, lead) = row.terms()[0];
            let sides = (row.lower() / lead, row.upper() / lead);
            let (lower, upper) = if lead > 0.0 { sides } else { (sides.1, sides.0) };
            if let Some(&(second, other)) = row.terms().get(1) {
                pairs.push(ShortRow { key: (first.index(), second.index(), (other / lead).to_bits()), lower, upper });
            } else {
                let known = &mut bounds[first.index()];
                *known = (known.0.max(lower), known.1.min(upper));
            }
        }
        for (alias, (lower, upper)) in aliases.0.iter_mut().zip(bounds) {
            if lower == upper && replace.allows(model, alias.variable) {
                *alias = Alias::constant(lower);
            }
        }
        // SDPA has no equations, so one comes as two inequalities.
        pairs.sort_unstable_by_key(|row| row.key);
        for same in pairs.chunk_by(|a, b| a.key == b.key) {
            let (lower, upper) =
                same.iter().fold((f64::MIN, f64::MAX), |(low, high), row| (low.max(row.lower), high.min(row.upper)));
            let (first, second, ratio) = same[0].key;
            if lower == upper {
                aliases.equate(model, replace, [(first, 1.0), (second, f64::from_bits(ratio))], lower);
            }
        }
        (0..aliases.0.len()).for_each(|variable| _ = aliases.resolve(variable));
        aliases
    }

    /// Follows the chain to a variable that stands for itself, and shortens it.
    fn resolve(&mut self, variable: usize) -> Alias {
        loop {
            let alias = self.0[variable];
            let next = self.0[alias.variable];
            if alias.is_constant() || (next.variable == alias.variable && !next.is_constant()) {
                return alias;
            }
            self.0[variable] = Alias { factor: alias.factor * next.factor, offset: alias.at(next.offset), ..next };
        }
    }

    fn equate(&mut self, model: &Model, replace: Replace, terms: [(usize, f64); 2], side: f64) {
        let parts = terms.map(|(variable, coefficient)| {
            let alias = self.resolve(variable);
            Alias { factor: coefficient * alias.factor, offset: coefficient * alias.offset, ..alias }
        });
        // The one that stays is the one whose integrality says the most.
        let rank = |part: Alias| (part.is_constant(), model.domains()[part.variable].is_integer(), part.factor.abs());
        let [gone, kept] = if rank(parts[0]) <= rank(parts[1]) { parts } else { [parts[1], parts[0]] };
        let distinct = kept.is_constant() || gone.variable != kept.variable;
        if !gone.is_constant() && distinct && replace.allows(model, gone.variable) {
            let offset = (side - gone.offset - kept.offset) / gone.factor;
            self.0[gone.variable] = Alias { variable: kept.variable, factor: -kept.factor / gone.factor, offset };
        }
    }

    pub(super) fn get(&self, variable: usize) -> Alias {
        self.0[variable]
    }

    /// The expression as an alias, unless it has several variables that are not tied to each other.
    pub(super) fn collapse(&self, terms: &[Term], constant: f64) -> Option<Alias> {
        terms.iter().try_fold(Alias::constant(constant), |sum, &(var, coefficient)| {
            let alias = self.0[var.index()];
            let variable = if alias.is_constant() { sum.variable } else { alias.variable };
            let (factor, offset) = (sum.factor + coefficient * alias.factor, sum.offset + coefficient * alias.offset);
            (sum.is_constant() || variable == sum.variable).then_some(Alias { variable, factor, offset })
        })
    }
}
