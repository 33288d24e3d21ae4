//! Sums of constraints, and weak duality: if s(x) >= 0, then f(x) is at least the minimum of f - s over the bounds.

use super::{Affine, Block, Fault, Kernel, Level};
use crate::Dyadic;
use crate::step::{Factor, LONGEST_FRAME, Source, Sum, Vector};

/// Products of a factor's entries are below 2^100, and a row has at most 2^26, so their sums fit an `i128`.
const LARGEST_ENTRY: u64 = (1 << 50) - 1;

impl Kernel {
    /// A lower bound on `function` in the current case, rounded up to the next value that it can take.
    pub fn lower_bound(&self, function: &Affine, reason: &Sum) -> Result<Level, Fault> {
        self.lower_bound_with(function, reason, false)
    }

    /// The same, by the reason or by its clipped form.
    pub fn lower_bound_with(&self, function: &Affine, reason: &Sum, is_clipped: bool) -> Result<Level, Fault> {
        let function = self.reduce(function);
        let mut leftover = function.clone();
        if is_clipped {
            leftover.add(&Dyadic::from(-1), &self.clipped(reason)?);
        } else {
            self.add_sum(&mut leftover, &Dyadic::from(-1), reason)?;
        }
        Ok(match (self.minimum(&self.reduce(&leftover)), self.step_of(&function)) {
            // A constant function has no next value.
            (least, _) if function.terms.is_empty() => {
                let value = Level::Finite(function.constant);
                if least > value { Level::Empty } else { value }
            }
            (Level::Finite(least), Some(step)) => {
                Level::Finite(&function.constant + &(&least - &function.constant).ceil_to(&step))
            }
            (least, _) => least,
        })
    }

    /// Measure each variable from the bound at which its term is least. If the sum then lacks `gap`, one step of an
    /// integer variable with a larger coefficient makes up for that, and so does one with the coefficient `gap`.
    fn clipped(&self, reason: &Sum) -> Result<Affine, Fault> {
        let mut sum = Affine::default();
        self.add_sum(&mut sum, &Dyadic::ONE, reason)?;
        let mut sum = self.reduce(&sum);
        let gap = match self.minimum(&sum) {
            Level::Finite(least) if least.is_negative() => -&least,
            _ => return Ok(sum),
        };
        for (index, factor) in &mut sum.terms {
            let variable = &self.variables[*index];
            let side = variable.range.side(factor).filter(|side| variable.integer && side.is_integer());
            if let Some(side) = side.filter(|_| factor.abs() > gap) {
                let clipped = if factor.is_negative() { -&gap } else { gap.clone() };
                sum.constant += &(&(&*factor - &clipped) * side);
                *factor = clipped;
            }
        }
        Ok(sum)
    }

    /// Adds `weight * sum` to `total`.
    pub fn add_sum(&self, total: &mut Affine, weight: &Dyadic, sum: &Sum) -> Result<(), Fault> {
        for (source, multiplier) in &sum.terms {
            let multiplier = Dyadic::from(*multiplier);
            let scaled = weight * &multiplier;
            let side = match source {
                Source::Fact(index) => {
                    let fact = self.facts.get(*index as usize).ok_or(Fault::Unknown("fact", (*index).into()))?;
                    total.add(&scaled, &fact.function);
                    fact.range.side(&multiplier).ok_or(Fault::WrongSign("fact"))?
                }
                Source::Variable(index) => {
                    let variable = self.variables.get(*index as usize);
                    let variable = variable.ok_or(Fault::Unknown("variable", (*index).into()))?;
                    total.terms.push((*index as usize, scaled.clone()));
                    variable.range.side(&multiplier).ok_or(Fault::WrongSign("variable"))?
                }
                _ if multiplier.is_negative() => return Err(Fault::WrongSign("square or product")),
                Source::Product { row, part } => {
                    self.add_product(total, &scaled, *row, *part)?;
                    continue;
                }
                Source::Consecutive { vector, level } => {
                    self.add_consecutive(total, &scaled, vector, *level)?;
                    continue;
                }
                Source::Square(vector) => {
                    total.add(&scaled, &self.rounded_square(vector)?);
                    continue;
                }
            };
            total.constant += &-&(&scaled * side);
        }
        sum.factors.iter().try_for_each(|factor| self.add_factor(total, weight, factor))
    }

    /// v'A(x)v, reduced. If its terms add up to a multiple of a step, its constant is rounded down to one, which
    /// keeps it non-negative (Chvatal and Gomory).
    pub fn rounded_square(&self, vector: &Vector) -> Result<Affine, Fault> {
        let mut square = self.reduce(&self.square(vector)?);
        match self.step_of(&square) {
            Some(step) if step.is_zero() => square.constant = square.constant.min(Dyadic::ZERO),
            Some(step) => square.constant = square.constant.floor_to(&step),
            None => {}
        }
        Ok(square)
    }

    /// v'A(x)v.
    pub fn square(&self, vector: &Vector) -> Result<Affine, Fault> {
        let block = self.block(vector.block, vector.entries.iter().map(|entry| entry.0))?;
        let mut square = Affine::default();
        add_pairs(&mut square, block, &vector.entries, |entry| entry.0, |a, b| &Dyadic::from(a.1) * &Dyadic::from(b.1));
        Ok(square)
    }

    /// The entries of A(x)v.
    pub fn product(&self, vector: &Vector) -> Result<Vec<Affine>, Fault> {
        let block = self.block(vector.block, vector.entries.iter().map(|entry| entry.0))?;
        let mut product = vec![Affine::default(); block.order()];
        for (row, total) in product.iter_mut().enumerate() {
            for &(column, weight) in &vector.entries {
                if let Some(entry) = block.entry(row, column as usize) {
                    total.add(&weight.into(), entry);
                }
            }
        }
        Ok(product)
    }

    /// Adds `weight * <LL', A(x)>`, which is a sum of squares: one for each column of L.
    fn add_factor(&self, total: &mut Affine, weight: &Dyadic, factor: &Factor) -> Result<(), Fault> {
        let block = self.block(factor.block, factor.rows.iter().map(|row| row.index))?;
        let fits = |entries: &[i64]| {
            entries.len() <= LONGEST_FRAME as usize && entries.iter().all(|entry| entry.unsigned_abs() <= LARGEST_ENTRY)
        };
        if !factor.rows.iter().all(|row| fits(&row.entries)) {
            return Err(Fault::HugeFactor);
        }
        add_pairs(
            total,
            block,
            &factor.rows,
            |row| row.index,
            |a, b| {
                let dot = a.entries.iter().zip(&b.entries).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
                weight * &Dyadic::new(dot, i64::from(a.exponent) + i64::from(b.exponent))
            },
        );
        Ok(())
    }

    /// The block, if it exists and has all these rows, and they are no more than it has.
    pub(super) fn block(&self, index: u32, rows: impl Iterator<Item = u32>) -> Result<&Block, Fault> {
        let packing = self.packing().filter(|_| index as usize == self.problem.blocks.len());
        let block = self.problem.blocks.get(index as usize).or(packing).ok_or(Fault::Unknown("block", index.into()))?;
        match rows.enumerate().map(|(position, row)| position.max(row as usize)).find(|&row| row >= block.order()) {
            Some(row) => Err(Fault::Unknown("block row", row as u64)),
            None => Ok(block),
        }
    }
}

/// Adds `weight(a, b) * A(x)[row(a), row(b)]` over all ordered pairs of items, for a symmetric `weight`.
fn add_pairs<T>(
    total: &mut Affine,
    block: &Block,
    items: &[T],
    row: impl Fn(&T) -> u32,
    weight: impl Fn(&T, &T) -> Dyadic,
) {
    total.terms.reserve(items.len().min(1024).pow(2) / 2 + items.len());
    for (position, a) in items.iter().enumerate() {
        for (earlier, b) in items[..=position].iter().enumerate() {
            if let Some(entry) = block.entry(row(a) as usize, row(b) as usize) {
                total.add(&weight(a, b).shifted((earlier != position).into()), entry);
            }
        }
    }
}
