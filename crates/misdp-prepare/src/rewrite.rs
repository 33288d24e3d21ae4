//! Carrying out an edit.

use misdp_model::tolerance::ROUNDING;
use misdp_model::{Domain, Expr, Model, Sense, Term, Var};
use misdp_structure::Interval;

use crate::edit::Edit;
use crate::exact;
use crate::step::{Image, Step};

pub(crate) struct Rewritten {
    pub(crate) model: Model,
    pub(crate) step: Step,
    /// For each block, the old one that it came from.
    pub(crate) origins: Vec<Option<usize>>,
}

/// The edit cannot be carried out exactly while it defines these variables. If there are none, it cannot at all.
pub(crate) struct Inexact(pub(crate) Vec<usize>);

pub(crate) fn rewrite(old: &Model, edit: Edit) -> Result<Rewritten, Inexact> {
    let (images, kept) = images(old, &edit);
    let mut writer = Writer { images: &images, model: Model::new(), culprits: Vec::new(), has_failed: false };
    writer.write_variables(old, &edit, &kept);
    match &edit.objective {
        Some(objective) => writer.write_objective(Sense::Minimize, objective),
        None => writer.write_objective(old.sense(), old.objective()),
    }
    writer.write_rows(old, &edit);
    let origins = writer.write_blocks(old, &edit);
    writer.write_memberships(old, &edit);
    let Writer { model, culprits, has_failed, .. } = writer;
    if has_failed {
        return Err(Inexact(culprits));
    }
    let mut images = images;
    images.truncate(old.variable_count());
    let step = Step { images, kept, new_values: edit.new_values, repair: edit.repair };
    Ok(Rewritten { model, step, origins })
}

/// The image of each old and each new variable, and the old variables that are kept.
fn images(old: &Model, edit: &Edit) -> (Vec<Image>, Vec<usize>) {
    let mut is_kept = vec![true; old.variable_count() + edit.new_variables.len()];
    for definition in &edit.definitions {
        is_kept[definition.variable] = false;
    }
    let mut numbers = Vec::with_capacity(is_kept.len());
    let mut count = 0;
    for &is_kept in &is_kept {
        numbers.push(Var::from_index(count));
        count += usize::from(is_kept);
    }
    let mut images: Vec<Image> = numbers.iter().map(|&number| Image::Kept(number)).collect();
    for definition in &edit.definitions {
        let terms = definition.value.terms().iter().map(|term| (numbers[term.0.index()], term.1));
        images[definition.variable] = Image::Defined(Expr::new(terms, definition.value.constant()), definition.ground);
    }
    (images, (0..old.variable_count()).filter(|&variable| is_kept[variable]).collect())
}

struct Writer<'a> {
    images: &'a [Image],
    model: Model,
    culprits: Vec<usize>,
    has_failed: bool,
}

impl Writer<'_> {
    fn write_variables(&mut self, old: &Model, edit: &Edit, kept: &[usize]) {
        let mut domains: Vec<Domain> = old.domains().to_vec();
        for &(variable, domain) in &edit.domains {
            domains[variable] = domain;
        }
        let kept = kept.iter().map(|&variable| domains[variable]);
        self.model.variables("x", kept.chain(edit.new_variables.iter().copied()));
    }

    /// No verdict hangs on the objective's last digit, so it is rounded where it cannot be exact. But of two
    /// costs that nearly cancel, the last digits are all that is left.
    fn write_objective(&mut self, sense: Sense, old: &Expr) {
        let product = |left: f64, right: f64| Some(exact::product(left, right).unwrap_or(left * right));
        let sum = |left: f64, right: f64| {
            let is_cancelled = (left + right).abs() <= ROUNDING * left.abs();
            exact::sum(left, right).or_else(|| (!is_cancelled).then_some(left + right))
        };
        let objective = self.substitute(old.terms(), old.constant(), sum, product).or_else(|| self.blame(old.terms()));
        self.has_failed |= objective.is_none_or(|objective| self.model.optimize(sense, objective).is_err());
    }

    fn write_rows(&mut self, old: &Model, edit: &Edit) {
        let mut sides: Vec<Interval> = old.rows().iter().map(Interval::of_row).collect();
        for &(row, new_sides) in &edit.sides {
            sides[row] = new_sides;
        }
        for (row, sides) in old.rows().iter().zip(sides) {
            self.write_row(row.terms(), 0.0, sides);
        }
        for (sum, sides) in &edit.new_rows {
            if self.write_row(sum.terms(), sum.constant(), *sides).is_none() {
                // The row holds the bounds of the variable that it defines.
                let definitions = edit.definitions.iter().filter(|definition| definition.value == *sum);
                self.culprits.extend(definitions.map(|definition| definition.variable));
            }
        }
    }

    fn write_row(&mut self, terms: &[Term], constant: f64, sides: Interval) -> Option<()> {
        if sides == Interval::ALL {
            return Some(());
        }
        let row = self.substitute(terms, constant, exact::sum, exact::product).and_then(|sum| {
            let lower = exact::sum(sides.lower, -sum.constant())?;
            let upper = exact::sum(sides.upper, -sum.constant())?;
            Some(Expr::new(sum.terms().iter().copied(), 0.0).between(lower, upper))
        });
        let written = row.and_then(|row| self.model.constrain(row).ok());
        written.or_else(|| self.blame(terms))
    }

    fn write_blocks(&mut self, old: &Model, edit: &Edit) -> Vec<Option<usize>> {
        let mut is_kept = vec![true; old.lmis().len()];
        for &block in &edit.dropped_blocks {
            is_kept[block] = false;
        }
        let mut origins: Vec<_> = (0..is_kept.len()).filter(|&block| is_kept[block]).map(Some).collect();
        for lmi in origins.iter().flatten().map(|&block| &old.lmis()[block]) {
            let entries = lmi.entries().map(|entry| (entry.row, entry.column, entry.terms, entry.constant));
            self.write_block(lmi.order(), entries);
        }
        for block in &edit.new_blocks {
            let entries = block.entries.iter().map(|(row, column, sum)| (*row, *column, sum.terms(), sum.constant()));
            self.write_block(block.order, entries);
            origins.push(block.origin);
        }
        origins
    }

    fn write_block<'e>(&mut self, order: usize, entries: impl Iterator<Item = (usize, usize, &'e [Term], f64)>) {
        let mut model = std::mem::take(&mut self.model);
        let entries = entries.filter_map(|(row, column, terms, constant)| {
            let entry = self.substitute(terms, constant, exact::sum, exact::product).or_else(|| self.blame(terms))?;
            Some((row, column, entry))
        });
        let is_refused = model.psd_entries(order, entries).is_err();
        self.has_failed |= is_refused;
        self.model = model;
    }

    fn write_memberships(&mut self, old: &Model, edit: &Edit) {
        let mut is_kept = vec![true; old.memberships().len()];
        for &index in &edit.dropped_memberships {
            is_kept[index] = false;
        }
        let kept = old.memberships().iter().zip(is_kept).filter(|pair| pair.1);
        let new = edit.new_memberships.iter().map(|(set, members)| (set, members.as_slice()));
        for (set, members) in kept.map(|(membership, _)| (membership.set(), membership.members())).chain(new) {
            let rewritten = |member: &Expr| {
                let sum = self.substitute(member.terms(), member.constant(), exact::sum, exact::product);
                sum.or_else(|| self.blame(member.terms()))
            };
            let members = members.iter().filter_map(rewritten).collect();
            self.has_failed |= self.model.add_membership(set.clone(), members).is_err();
        }
    }

    /// Records that the substitutions in these terms failed.
    fn blame<T>(&mut self, terms: &[Term]) -> Option<T> {
        self.has_failed = true;
        let variables = terms.iter().map(|term| term.0.index());
        self.culprits.extend(variables.filter(|&variable| matches!(self.images[variable], Image::Defined(..))));
        None
    }

    /// The expression in the new variables.
    fn substitute(
        &self,
        terms: &[Term],
        mut constant: f64,
        sum: impl Fn(f64, f64) -> Option<f64>,
        product: impl Fn(f64, f64) -> Option<f64>,
    ) -> Option<Expr> {
        let mut parts: Vec<Term> = Vec::with_capacity(terms.len());
        for &(variable, coefficient) in terms {
            match &self.images[variable.index()] {
                Image::Kept(variable) => parts.push((*variable, coefficient)),
                Image::Defined(value, _) => {
                    constant = sum(constant, product(coefficient, value.constant())?)?;
                    for &(variable, factor) in value.terms() {
                        parts.push((variable, product(coefficient, factor)?));
                    }
                }
            }
        }
        if parts.is_sorted_by(|earlier, later| earlier.0 < later.0) {
            return Some(Expr::new(parts, constant));
        }
        parts.sort_by_key(|part| part.0);
        let mut result = Expr::from(constant);
        for same in parts.chunk_by(|earlier, later| earlier.0 == later.0) {
            result.add_term(same[0].0, same.iter().try_fold(0.0, |total, part| sum(total, part.1))?);
        }
        Some(result)
    }
}
