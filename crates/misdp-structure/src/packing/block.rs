//! Recognition of a block whose feasible values are packings, up to a permutation and a positive diagonal scaling.
//!
//! The results used are those of de Meijer and Sotirov: Theorem 1 for a binary PSD matrix, Proposition 1 for `kX - J`,
//! Corollary 2 for `[k x'; x X]`, and Theorem 9 and its matrix form for `[I P'; P X]`, where `X - PP'` is PSD with a
//! zero diagonal. The same argument gives `X = xx'` for a ternary `x` once `X_ii = |x_i|` (Proposition 5).

use misdp_model::tolerance::{DATA_NOISE, FEASIBILITY, INTEGRALITY, NEARLY_WHOLE};
use misdp_model::{Expr, Lmi, Var};

use super::form::{Form, NOISE};
use super::system::System;
use crate::packed;
use crate::why_not::{Flaw, Pattern, WhyNot};

/// How far from an integer a scaled coefficient may be.
const WHOLE: f64 = DATA_NOISE;
/// The same for `kX - J`, which is often divided by `k - 1` and written with few digits. Its entries are two-valued, so
/// this cannot change which matrices are PSD by more than the checker's own tolerance.
const WHOLE_IF_CENTRED: f64 = FEASIBILITY;
/// A larger set of orthogonal rows, such as a clique to be coloured, is not grown again from each of its members.
const MOST_ANCHORS_TO_RETRY: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `[I P'; P X]`, and `[1 x'; x X]` as its case of one anchor.
    Anchored,
    /// `[1 x'; x X]` with a ternary `x`. Each index has one point for each sign.
    Ternary,
    /// `[k x'; x X]`.
    Bordered,
    /// `kX - J`.
    Centred,
    /// A binary `X` of any rank.
    Plain,
    /// A block of products of binary variables. Each of those is a point of the one class.
    Products,
}

/// How a block's rows stand for points.
#[derive(Debug, Clone)]
pub struct Layout {
    pub kind: Kind,
    /// The block's row of each point; for [`Kind::Products`], its variable.
    pub rows: Vec<usize>,
    /// Dividing an entry by the scales of its row and column gives it in standard form.
    pub scales: Vec<f64>,
    /// The entry, in standard form, of two points that do not share a class.
    pub apart: f64,
}

impl Layout {
    /// An expression of the model that is 1 where two points share a class, and at most 0 elsewhere. It is the entry of
    /// `Y` unless the block is ternary. With one class, only a point's presence has one.
    pub fn indicator(&self, lmi: &Lmi, first: usize, second: usize) -> Expr {
        let (high, low) = (first.max(second), first.min(second));
        let entry =
            |row: usize, column: usize| lmi.entry(row, column).to_expr() / (self.scales[row] * self.scales[column]);
        match self.kind {
            Kind::Products | Kind::Ternary if high == 0 => 1.0.into(),
            Kind::Products => Var::from_index(self.rows[high]).into(),
            Kind::Ternary => entry(self.rows[0], self.rows[high]) * if high % 2 == 1 { 1.0 } else { -1.0 },
            _ => (entry(self.rows[high], self.rows[low]) - self.apart) / (1.0 - self.apart),
        }
    }
}

pub struct Shape {
    pub layout: Layout,
    pub anchors: usize,
    /// The bound `K` on the rank.
    pub classes: Form,
    /// Forms that vanish, in the model's variables and the entries of `Y`.
    pub equations: Vec<Form>,
    /// Whether every packing that the equations allow makes the block PSD.
    pub is_exact: bool,
}

/// Numbers the entries of `Y` after the model's variables.
#[derive(Debug, Clone, Copy)]
pub struct Symbols {
    pub variables: usize,
    /// With one class, `Y_0i` and `Y_ii` are one symbol.
    pub one_anchor: bool,
}

impl Symbols {
    pub fn index(self, first: usize, second: usize) -> usize {
        let (high, low) = (first.max(second), first.min(second));
        self.variables + packed(high, if self.one_anchor && low == 0 { high } else { low })
    }

    pub fn entry(self, first: usize, second: usize) -> Form {
        Form::symbol(self.index(first, second))
    }
}

pub struct Reader<'a> {
    system: &'a System,
    order: usize,
    /// The entries, scaled so that each diagonal entry moves in steps of one.
    entries: Vec<Form>,
    scales: Vec<f64>,
}

impl<'a> Reader<'a> {
    pub fn new(lmi: &Lmi, system: &'a System) -> Self {
        let reduced =
            |entry: misdp_model::Entry<'_>| system.substitution.reduce(Form::of_model(entry.terms, entry.constant));
        let order = lmi.order();
        let units = (0..order).map(|index| reduced(lmi.entry(index, index)).unit());
        let scales: Vec<f64> = units.map(|unit| if unit > 0.0 { unit.sqrt() } else { 1.0 }).collect();
        let mut entries = vec![Form::default(); packed(order, 0)];
        for entry in lmi.entries() {
            entries[packed(entry.row, entry.column)] = reduced(entry).divided(scales[entry.row] * scales[entry.column]);
        }
        Self { system, order, entries, scales }
    }

    pub(crate) fn recognise(&self) -> Result<Shape, WhyNot> {
        let not_anchored = match self.anchored() {
            Ok(shape) => return Ok(shape),
            Err(why_not) => why_not,
        };
        if let Some(shape) = self.ternary().or_else(|| self.bordered()) {
            return Ok(shape);
        }
        let plain = || self.binary(Kind::Plain, (0..self.order).collect(), Form::constant(self.order as f64));
        self.centred().or_else(|not_centred| {
            plain().map_err(|not_plain| not_centred.or_further(not_anchored).or_further(not_plain))
        })
    }

    /// An entry's flaw: this one, unless it has a continuous variable.
    fn flaw(&self, row: usize, column: usize, flaw: Flaw) -> WhyNot {
        let is_integer = self.entry(row, column).terms.iter().all(|term| self.system.integer[term.0]);
        let flaw = if is_integer || flaw == Flaw::Untied { flaw } else { Flaw::Continuous };
        WhyNot::Entry { pattern: Pattern::Packing, row, column, flaw }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn entry(&self, row: usize, column: usize) -> &Form {
        &self.entries[packed(row, column)]
    }

    pub fn has_unit_diagonal(&self, index: usize) -> bool {
        self.entry(index, index).as_constant().is_some_and(|value| value > 0.0)
    }

    fn others(&self, taken: &[usize]) -> Vec<usize> {
        (0..self.order).filter(|index| !taken.contains(index)).collect()
    }

    fn is_at_most_one(&self, index: usize) -> bool {
        self.system.range(self.entry(index, index)).upper < 2.0 - INTEGRALITY
    }

    /// The shape in which each entry is itself an entry of `Y`.
    fn direct(&self, kind: Kind, rows: Vec<usize>, anchors: usize, classes: Form) -> Shape {
        let symbols = Symbols { variables: self.system.bounds.len(), one_anchor: anchors == 1 };
        let pairs = (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let equations = pairs.map(|(i, j)| self.snapped(rows[i], rows[j]).plus(-1.0, &symbols.entry(i, j))).collect();
        Shape {
            layout: Layout { kind, rows, scales: self.scales.clone(), apart: 0.0 },
            anchors,
            classes,
            equations,
            is_exact: true,
        }
    }

    fn snapped(&self, row: usize, column: usize) -> Form {
        self.entry(row, column).rounded(WHOLE).unwrap_or_else(|| self.entry(row, column).clone())
    }

    fn anchored(&self) -> Result<Shape, WhyNot> {
        let candidates: Vec<usize> = (0..self.order).filter(|&index| self.has_unit_diagonal(index)).collect();
        let orthogonal = |first: usize, second: usize| self.entry(first, second).as_constant() == Some(0.0);
        let mut is_tried = vec![false; self.order];
        let mut why_not = WhyNot::NoConstantDiagonal;
        for &first in &candidates {
            if is_tried[first] {
                continue;
            }
            let mut anchors = vec![first];
            for &next in &candidates {
                if anchors.iter().all(|&anchor| orthogonal(anchor, next)) {
                    anchors.push(next);
                }
            }
            if anchors.len() > MOST_ANCHORS_TO_RETRY {
                anchors.iter().for_each(|&anchor| is_tried[anchor] = true);
            }
            let (items, count) = (self.others(&anchors), anchors.len());
            match items.iter().try_for_each(|&item| self.require_item(&anchors, item)) {
                Ok(()) if items.is_empty() => {}
                Ok(()) => {
                    return Ok(self.direct(
                        Kind::Anchored,
                        [anchors, items].concat(),
                        count,
                        Form::constant(count as f64),
                    ));
                }
                Err(reason) => why_not = why_not.or_further(reason),
            }
        }
        Err(why_not)
    }

    /// An item's entries with the anchors are integers, and add up to its diagonal entry.
    fn require_item(&self, anchors: &[usize], item: usize) -> Result<(), WhyNot> {
        let mut rest = self.entry(item, item).clone();
        for &anchor in anchors {
            let whole = self.system.whole(self.entry(anchor, item), WHOLE);
            rest = rest.plus(-1.0, &whole.ok_or_else(|| self.flaw(item, anchor, Flaw::NotBinary))?);
        }
        if !self.system.vanishes(&rest) {
            return Err(self.flaw(item, item, Flaw::Untied));
        }
        if anchors.len() > 1 && !self.is_at_most_one(item) {
            return Err(self.flaw(item, item, Flaw::NotBinary));
        }
        Ok(())
    }

    fn ternary(&self) -> Option<Shape> {
        // With a unit diagonal it would be a sign block.
        (0..self.order).any(|index| !self.has_unit_diagonal(index)).then_some(())?;
        let is_signed = |corner: usize, item: usize| {
            let part = |sign: f64| self.entry(item, item).plus(sign, self.entry(corner, item)).divided(2.0);
            [1.0, -1.0].iter().all(|&sign| self.system.whole(&part(sign), WHOLE).is_some()) && self.is_at_most_one(item)
        };
        let is_corner = |&corner: &usize| (0..self.order).all(|item| item == corner || is_signed(corner, item));
        let corner = (0..self.order).filter(|&index| self.has_unit_diagonal(index)).find(is_corner)?;
        let items = self.others(&[corner]);
        let symbols = Symbols { variables: self.system.bounds.len(), one_anchor: true };
        let signed = |i: usize| [(2 * i + 1, 1.0), (2 * i + 2, -1.0)];
        let mut equations = Vec::new();
        for (i, &row) in items.iter().enumerate() {
            let subtract = |form: Form, (p, q, sign): (usize, usize, f64)| form.plus(-sign, &symbols.entry(p, q));
            equations.push(symbols.entry(2 * i + 1, 2 * i + 2));
            equations
                .push(signed(i).map(|(p, sign)| (p, p, sign)).into_iter().fold(self.snapped(corner, row), subtract));
            equations.push(signed(i).map(|(p, _)| (p, p, 1.0)).into_iter().fold(self.snapped(row, row), subtract));
            for (j, &column) in items[..i].iter().enumerate() {
                let products = signed(i).into_iter().flat_map(|(p, s)| signed(j).map(|(q, t)| (p, q, s * t)));
                equations.push(products.fold(self.snapped(row, column), subtract));
            }
        }
        let rows = [corner].into_iter().chain(items.iter().flat_map(|&item| [item; 2])).collect();
        let layout = Layout { kind: Kind::Ternary, rows, scales: self.scales.clone(), apart: 0.0 };
        Some(Shape { layout, anchors: 1, classes: Form::constant(1.0), equations, is_exact: true })
    }

    fn bordered(&self) -> Option<Shape> {
        (0..self.order).find_map(|corner| {
            let items = (0..self.order).filter(|&item| item != corner);
            let factor = items.clone().map(|item| self.entry(corner, item).unit()).find(|&unit| unit > 0.0)?;
            let repeats = |item: usize| {
                self.system.vanishes(&self.entry(item, item).plus(-1.0 / factor, self.entry(corner, item)))
            };
            items.clone().all(repeats).then_some(())?;
            let classes = self.entry(corner, corner).clone().divided(factor * factor);
            self.binary(Kind::Bordered, items.collect(), classes.rounded(NEARLY_WHOLE).unwrap_or(classes)).ok()
        })
    }

    /// The shape of a submatrix whose entries are integer and not negative, with a diagonal of at most one.
    fn binary(&self, kind: Kind, rows: Vec<usize>, classes: Form) -> Result<Shape, WhyNot> {
        let is_binary = |row: usize, column: usize| {
            let whole = self.system.whole(self.entry(row, column), WHOLE);
            // A zero on the diagonal hides its row's scale, but clears that row.
            [row, column].iter().any(|&index| self.entry(index, index).as_constant() == Some(0.0))
                || whole.is_some_and(|form| {
                    if row == column {
                        self.is_at_most_one(row)
                    } else {
                        self.system.range(&form).lower > -1.0 + INTEGRALITY
                    }
                })
        };
        for (position, &row) in rows.iter().enumerate() {
            if let Some(&column) = rows[..=position].iter().find(|&&column| !is_binary(row, column)) {
                return Err(self.flaw(row, column, Flaw::NotBinary));
            }
        }
        Ok(self.direct(kind, rows, 0, classes))
    }

    /// With a unit diagonal, the entries of `kX - J` are 1 and `-1 / (k - 1)`.
    fn centred(&self) -> Result<Shape, WhyNot> {
        if self.order == 0 || !(0..self.order).all(|index| self.has_unit_diagonal(index)) {
            return Err(WhyNot::NoConstantDiagonal);
        }
        let symbols = Symbols { variables: self.system.bounds.len(), one_anchor: false };
        let (mut apart, mut equations) = (None, Vec::new());
        let (mut together, mut is_exact) = (None, true);
        let mut classify = |value: f64| {
            let is_joined = (value - 1.0).abs() <= WHOLE_IF_CENTRED;
            let miss = (*if is_joined { &mut together } else { &mut apart }.get_or_insert(value) - value).abs();
            is_exact &= miss <= NOISE * value.abs();
            (is_joined || miss <= WHOLE_IF_CENTRED * value.abs()).then_some(f64::from(is_joined))
        };
        for (i, j) in (0..self.order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let entry = self.entry(i, j);
            let flaw = || self.flaw(i, j, Flaw::NotTwoValued);
            let joined = if i == j {
                Form::constant(1.0)
            } else if let Some(value) = entry.as_constant() {
                Form::constant(classify(value).ok_or_else(flaw)?)
            } else {
                let step = entry.unit();
                let steps = self
                    .system
                    .whole(&Form { constant: 0.0, ..entry.clone() }.divided(step), WHOLE)
                    .ok_or_else(flaw)?;
                let (range, reach) = (self.system.range(&steps), 1.0 + 10.0 * WHOLE_IF_CENTRED);
                let first = (range.lower - NEARLY_WHOLE).max((-reach - entry.constant) / step).ceil();
                let last = (range.upper + NEARLY_WHOLE).min((reach - entry.constant) / step).floor();
                let [low, high] = [first, last].map(|count| classify(entry.constant + step * count));
                let steps = Form { constant: -first, ..steps };
                if first == last {
                    equations.push(steps);
                    Form::constant(low.ok_or_else(flaw)?)
                } else if last == first + 1.0 && (low, high) == (Some(0.0), Some(1.0)) {
                    steps
                } else {
                    return Err(flaw());
                }
            };
            equations.push(joined.plus(-1.0, &symbols.entry(i, j)));
        }
        let apart =
            apart.filter(|value| *value <= 0.0).ok_or_else(|| self.flaw(self.order - 1, 0, Flaw::NotTwoValued))?;
        let classes = ((1.0 + apart.abs().recip()) * (1.0 + 10.0 * WHOLE_IF_CENTRED)).floor().min(self.order as f64);
        let layout =
            Layout { kind: Kind::Centred, rows: (0..self.order).collect(), scales: self.scales.clone(), apart };
        Ok(Shape { layout, anchors: 0, classes: Form::constant(classes), equations, is_exact })
    }
}
