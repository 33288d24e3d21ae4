//! Blocks that are packings of points into classes, and reasoning about one class at a time.
//!
//! A binary PSD matrix Y is the sum of 1_C 1_C' over disjoint classes C (de Meijer and Sotirov, Theorem 1). Add empty
//! classes until there are R. The sum over all R of (1_C, 1)(1_C, 1)' is the matrix B = [Y d; d' R], where d is the
//! diagonal of Y. So if two affine functions f and g of a class have a product that is never negative, f'Bg >= 0.

use std::sync::Arc;

use super::{Affine, Block, Fault, Kernel, Level, Range};
use crate::Dyadic;
use crate::definite::is_psd;
use crate::step::{Form, Part, Shape, Sum};

#[derive(Debug, Clone)]
pub(super) struct Packing {
    /// B.
    pub(super) matrix: Arc<Block>,
    /// Functions of a class's indicator that are at least zero for each class that is not empty.
    rows: Vec<Affine>,
}

/// A lower triangle, row by row.
type Triangle = Vec<Vec<Affine>>;

fn demand(holds: bool, what: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::NoPacking(what)) }
}

fn constant(value: Dyadic) -> Affine {
    Affine { terms: Vec::new(), constant: value }
}

fn is_constant(function: &Affine, value: &Dyadic) -> bool {
    function.terms.is_empty() && function.constant == *value
}

/// Replaces an entry by `(entry - low) / unit`.
fn normalize(entry: &mut Affine, low: &Dyadic, unit: &Dyadic) -> Result<(), Fault> {
    entry.constant = &entry.constant - low;
    for number in entry.terms.iter_mut().map(|term| &mut term.1).chain([&mut entry.constant]) {
        *number = number.exact_div(unit).ok_or(Fault::NoPacking("an entry is not 0 or 1"))?;
    }
    Ok(())
}

impl Kernel {
    /// The matrix B, once a step has found it.
    pub fn packing(&self) -> Option<&Block> {
        self.packing.as_ref().map(|packing| &*packing.matrix)
    }

    pub(super) fn pack(&mut self, block: u32, points: &[u32], shape: &Shape) -> Result<(), Fault> {
        self.require_root()?;
        demand(self.packing.is_none(), "there is one already")?;
        demand(!points.is_empty(), "it has no point")?;
        let matrix = self.block(block, points.iter().copied())?;
        let entry = |row: u32, column: u32| {
            matrix.entry(row as usize, column as usize).map(|entry| self.reduce(entry)).unwrap_or_default()
        };
        let line = |at: usize| points[..=at].iter().map(|&column| entry(points[at], column)).collect();
        let mut entries: Triangle = (0..points.len()).map(line).collect();
        let classes = match shape {
            Shape::Plain => self.binary(&mut entries).map(|_| constant(Dyadic::from(points.len() as i64)))?,
            Shape::Bordered(border) => {
                self.block(block, [*border].into_iter())?;
                let is_diagonal = |&point: &u32| entry(*border, point) == entry(point, point);
                demand(points.iter().all(is_diagonal), "the border is not the diagonal")?;
                let (corner, unit) = (entry(*border, *border), self.binary(&mut entries)?);
                self.count_classes(corner, &unit, points.len())
            }
            Shape::Centred => self.centred(&mut entries)?,
            Shape::Anchored(reasons) => self.anchored(&mut entries, reasons)?,
        };
        let diagonal = entries.iter().filter_map(|line| line.last().cloned());
        entries.push(diagonal.chain([classes]).collect());
        self.packing = Some(Packing { matrix: Arc::new(Block::from_triangle(entries)), rows: Vec::new() });
        Ok(())
    }

    fn maximum(&self, function: &Affine) -> Option<Dyadic> {
        if let Level::Finite(least) = self.minimum(&function.negated()) { Some(-&least) } else { None }
    }

    /// Scales entries that each take two values to 0 and 1, and returns those values.
    fn two_valued(&self, mut entries: Vec<&mut Affine>) -> Result<(Dyadic, Dyadic), Fault> {
        let low = entries.iter().map(|entry| self.minimum(entry)).min();
        let high = entries.iter().map(|entry| self.minimum(&entry.negated())).min();
        let (Some(Level::Finite(low)), Some(Level::Finite(high))) = (low, high) else {
            return Err(Fault::NoPacking("an entry has no bounds"));
        };
        let (unit, high) = (-&(&high + &low), -&high);
        demand(unit.is_positive(), "its entries have one value")?;
        for entry in &mut entries {
            normalize(entry, &low, &unit)?;
            demand(self.is_integer_valued(entry), "an entry is not 0 or 1")?;
        }
        Ok((low, high))
    }

    /// The block is a positive multiple of a binary matrix. Returns the multiple.
    fn binary(&self, entries: &mut Triangle) -> Result<Dyadic, Fault> {
        let (low, high) = self.two_valued(entries.iter_mut().flatten().collect())?;
        demand(low.is_zero(), "its least entry is not 0")?;
        Ok(high)
    }

    /// With 1 for one point of each of r classes and -1 for the border, a vector shows that `corner >= r * unit`. So R
    /// may be the corner in units, rounded down to a whole number of at most all points.
    fn count_classes(&mut self, mut corner: Affine, unit: &Dyadic, points: usize) -> Affine {
        let count = |value: Dyadic| value.floor_div(unit).clamp(Dyadic::ZERO, Dyadic::from(points as i64));
        let lower = if let Level::Finite(least) = self.minimum(&corner) { count(least) } else { Dyadic::ZERO };
        let upper = self.maximum(&corner).map_or(Dyadic::from(points as i64), count);
        let classes = self.add_variable(Range { lower: Some(lower), upper: Some(upper) }, true);
        corner.terms.push((classes, -unit));
        self.add_inequality(corner);
        Affine::variable(classes)
    }

    /// The diagonal is constant, and two points share a class where their entry has the higher of two values.
    fn centred(&self, entries: &mut Triangle) -> Result<Affine, Fault> {
        let (diagonal, mut others) = (entries[0][0].constant.clone(), Vec::new());
        let points = Dyadic::from(entries.len() as i64);
        for (last, before) in entries.iter_mut().filter_map(|line| line.split_last_mut()) {
            demand(is_constant(last, &diagonal), "its diagonal is not constant")?;
            *last = constant(Dyadic::ONE);
            others.extend(before);
        }
        let (low, high) = self.two_valued(others)?;
        let path = [&[&diagonal][..], &[&high, &diagonal], &[&high, &low, &diagonal]];
        let path = path.map(|line| line.iter().copied().cloned().collect());
        demand(low.is_negative() && !is_psd(path.into()), "sharing a class is not shown to be transitive")?;
        // One point of each of r classes gives `r * diagonal + r * (r - 1) * low >= 0`.
        Ok(constant((&diagonal.floor_div(&-&low) + &Dyadic::ONE).min(points)))
    }

    /// The block is a multiple of [I P'; P X] with an integer P, and X_ii is at most 1 and at most the sum of row i of P.
    /// X - PP' is PSD, so X_ii is at least the sum of that row's squares. Hence P is binary and X = PP' (Theorem 11).
    fn anchored(&mut self, entries: &mut Triangle, reasons: &[Sum]) -> Result<Affine, Fault> {
        let (anchors, unit) = (entries.len().saturating_sub(reasons.len()), entries[0][0].constant.clone());
        demand(anchors > 0 && unit.is_positive(), "it has no anchor")?;
        for (line, reason) in entries[anchors..].iter().zip(reasons) {
            let mut surplus = line[line.len() - 1].negated();
            line[..anchors].iter().for_each(|entry| surplus.add(&Dyadic::ONE, entry));
            self.require(&surplus, reason, "that a point which is present has an anchor")?;
        }
        for (row, line) in entries.iter_mut().enumerate() {
            line.iter_mut().try_for_each(|entry| normalize(entry, &Dyadic::ZERO, &unit))?;
            demand(self.maximum(&line[row]).is_some_and(|most| most <= Dyadic::ONE), "a diagonal entry may exceed 1")?;
            for (column, entry) in line.iter().enumerate().take(anchors) {
                let is_identity = || is_constant(entry, &i64::from(row == column).into());
                demand(row >= anchors || is_identity(), "the anchors' entries are not the identity")?;
                demand(self.is_integer_valued(entry), "an anchor's entry is not an integer")?;
            }
        }
        entries.iter().flatten().for_each(|entry| self.learn_binary(entry));
        Ok(constant(Dyadic::from(anchors as i64)))
    }

    fn learn_binary(&mut self, entry: &Affine) {
        if let [(index, factor)] = &entry.terms[..]
            && factor.abs() == Dyadic::ONE
            && entry.constant.is_integer()
        {
            self.edit(*index).integer = true;
        }
        let mut complement = entry.negated();
        complement.constant += &Dyadic::ONE;
        for side in [entry, &complement] {
            if self.minimum(side) < Level::Finite(Dyadic::ZERO) {
                self.tighten(side);
            }
        }
    }

    /// A function is at least zero for every class that is not empty, if it is for the class of each centre.
    pub(super) fn add_class_row(&mut self, row: &Form, centres: &[(u32, Sum)]) -> Result<(), Fault> {
        self.require_root()?;
        let matrix = self.packing().ok_or(Fault::NoPacking("no step has found one"))?;
        let points = matrix.order() - 1;
        let row = Affine::from_form(row, points)?;
        demand(centres.len() <= points, "it has fewer points than centres")?;
        for (centre, reason) in centres {
            let mut product = Affine::default();
            self.add_class_sum(&mut product, &Dyadic::ONE, &row, Part::Inside(*centre))?;
            self.require(&product, reason, "the row of a class")?;
        }
        let is_identity = |(at, one): (usize, &(u32, Sum))| {
            centres[..=at].iter().enumerate().all(|(earlier, other)| {
                let entry = matrix.entry(one.0 as usize, other.0 as usize).map(|entry| self.reduce(entry));
                is_constant(&entry.unwrap_or_default(), &i64::from(earlier == at).into())
            })
        };
        let most = matrix.entry(points, points).map_or(Some(Dyadic::ZERO), |classes| self.maximum(classes));
        let fill_all = || most.is_some_and(|most| most <= (centres.len() as i64).into());
        let are_all = centres.iter().map(|centre| centre.0 as usize).eq(0..points);
        demand(are_all || (fill_all() && centres.iter().enumerate().all(is_identity)), "a class may have no centre")?;
        self.packing.iter_mut().for_each(|packing| packing.rows.push(row.clone()));
        Ok(())
    }

    /// Adds `weight` times the sum of a class row over some classes.
    pub(super) fn add_product(&self, total: &mut Affine, weight: &Dyadic, row: u32, part: Part) -> Result<(), Fault> {
        let found = self.packing.as_ref().and_then(|packing| packing.rows.get(row as usize));
        let row = found.ok_or(Fault::Unknown("class row", row.into()))?;
        if row.constant.is_negative() && !matches!(part, Part::Inside(_)) {
            return Err(Fault::NoPacking("the row fails for an empty class"));
        }
        self.add_class_sum(total, weight, row, part)
    }

    /// The same for any function of a class, whatever its sign.
    pub fn add_class_sum(&self, total: &mut Affine, weight: &Dyadic, row: &Affine, part: Part) -> Result<(), Fault> {
        let matrix = self.packing().ok_or(Fault::NoPacking("no step has found one"))?;
        let border = matrix.order() - 1;
        let mut add = |weight: &Dyadic, line: usize| {
            for (point, factor) in row.terms.iter().map(|term| (term.0, &term.1)).chain([(border, &row.constant)]) {
                if let Some(entry) = matrix.entry(line, point) {
                    total.add(&(weight * factor), entry);
                }
            }
        };
        match part {
            Part::Inside(point) | Part::Outside(point) if point as usize >= border => {
                return Err(Fault::Unknown("point", point.into()));
            }
            Part::All => add(weight, border),
            Part::Inside(point) => add(weight, point as usize),
            Part::Outside(point) => {
                add(weight, border);
                add(&-weight, point as usize);
            }
        }
        Ok(())
    }

    /// Adds `weight` times the sum of f (f + 1) over all classes, for the integer `f = v'1_C - level - 1`.
    pub(super) fn add_consecutive(
        &self,
        total: &mut Affine,
        weight: &Dyadic,
        vector: &[(u32, i64)],
        level: i64,
    ) -> Result<(), Fault> {
        let points = self.packing().map_or(0, |matrix| matrix.order() - 1);
        demand(vector.len() <= points, "it has fewer points than the vector")?;
        if let Some(&(point, _)) = vector.iter().find(|entry| entry.0 as usize >= points) {
            return Err(Fault::Unknown("point", point.into()));
        }
        let terms = vector.iter().map(|&(point, value)| (point as usize, value.into())).collect();
        let function = Affine { terms, constant: -&(&Dyadic::from(level) + &Dyadic::ONE) };
        for &(point, value) in vector {
            self.add_class_sum(total, &(weight * &value.into()), &function, Part::Inside(point))?;
        }
        self.add_class_sum(total, &-&(weight * &level.into()), &function, Part::All)
    }
}
