//! A model as text for people to read.

use std::fmt::{self, Display, Formatter};

use crate::{Cone, Model, Sense, Set, Term, Var};

impl Model {
    fn spell(&self, terms: &[Term], constant: f64) -> String {
        let mut text = String::new();
        let named = terms.iter().map(|&(var, coefficient)| (coefficient, Some(self.name(var))));
        for (number, name) in named.chain((constant != 0.0 || terms.is_empty()).then_some((constant, None))) {
            text += match (text.is_empty(), number < 0.0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &match name {
                Some(name) if number.abs() == 1.0 => name,
                Some(name) => format!("{} {name}", number.abs()),
                None => number.abs().to_string(),
            };
        }
        text
    }
}

/// The objective, the rows, the blocks' lower triangles, the memberships and the domains, one to a line. The layout
/// may change.
impl Display for Model {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let verb = if self.sense() == Sense::Minimize { "minimize" } else { "maximize" };
        writeln!(out, "{verb} {}", self.spell(self.objective().terms(), self.objective().constant()))?;
        for (index, row) in self.rows().iter().enumerate() {
            let (sum, lower, upper) = (self.spell(row.terms(), 0.0), row.lower(), row.upper());
            match (lower.is_finite(), upper.is_finite()) {
                _ if row.is_equation() => writeln!(out, "row {index}: {sum} = {upper}")?,
                (true, true) => writeln!(out, "row {index}: {lower} <= {sum} <= {upper}")?,
                (true, false) => writeln!(out, "row {index}: {sum} >= {lower}")?,
                (false, _) => writeln!(out, "row {index}: {sum} <= {upper}")?,
            }
        }
        for (index, lmi) in self.lmis().iter().enumerate() {
            writeln!(out, "block {index} of order {} is PSD:", lmi.order())?;
            for row in 0..lmi.order() {
                let entries = (0..=row).map(|column| lmi.entry(row, column));
                let texts: Vec<_> = entries.map(|entry| self.spell(entry.terms, entry.constant)).collect();
                writeln!(out, "  [ {} ]", texts.join(", "))?;
            }
        }
        for (index, membership) in self.memberships().iter().enumerate() {
            let texts: Vec<_> =
                membership.members().iter().map(|sum| self.spell(sum.terms(), sum.constant())).collect();
            write!(out, "{} {index}", membership.set())?;
            match membership.set() {
                Set::Indicator => writeln!(out, ": if {} > 0 then {} >= 0", texts[0], texts[1])?,
                Set::Cone(Cone::Power(weights) | Cone::DualPower(weights)) => {
                    writeln!(out, " with weights {weights:?}: ({})", texts.join(", "))?;
                }
                _ => writeln!(out, ": ({})", texts.join(", "))?,
            }
        }
        let mut first = 0;
        for run in self.domains().chunk_by(|a, b| a == b) {
            let names: Vec<_> = (first..first + run.len()).map(|index| self.name(Var::from_index(index))).collect();
            let kind = if run[0].is_integer() { "integer" } else { "real" };
            writeln!(out, "{kind} in [{}, {}]: {}", run[0].lower(), run[0].upper(), names.join(" "))?;
            first += run.len();
        }
        Ok(())
    }
}
