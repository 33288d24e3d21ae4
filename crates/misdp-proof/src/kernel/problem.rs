//! The model in exact numbers.

use misdp_model::arrows::Arrows;
use misdp_model::{Lmi, Model, Sense, Term, Var};

use super::Fault;
use super::numbers::{Reading, Scale};
use crate::Dyadic;
use crate::step::Form;

/// A continuous variable's bound that is not dyadic is rounded outwards to a multiple of 2^-BOUND_PLACES.
const BOUND_PLACES: i64 = 64;
/// A constraint's data may be roundings unless they are integers after multiplying by 2^SHORT_PLACES.
const SHORT_PLACES: i32 = 30;

/// An affine function. A variable may occur more than once, unless the function comes from [`super::Kernel::reduce`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Affine {
    pub terms: Vec<(usize, Dyadic)>,
    pub constant: Dyadic,
}

/// An interval. An absent side is infinite.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Range {
    pub lower: Option<Dyadic>,
    pub upper: Option<Dyadic>,
}

/// The statement that `function` lies in `range`.
#[derive(Debug, Clone)]
pub struct Fact {
    pub function: Affine,
    pub range: Range,
    /// Whether it is a row of the model whose data may be the roundings of other numbers.
    pub may_be_rounded: bool,
}

/// What is known of one variable.
#[derive(Debug, Clone)]
pub struct Variable {
    pub range: Range,
    pub integer: bool,
    /// The position of the substitution that eliminated it.
    pub(super) definition: Option<usize>,
}

/// A block: for each row, its non-zero entries up to the diagonal, by column.
#[derive(Debug, Clone)]
pub struct Block {
    rows: Vec<Vec<(usize, Affine)>>,
    pub may_be_rounded: bool,
}

/// The model's data, which no step changes.
#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) objective: Affine,
    /// The positive factor by which that exceeds the model's.
    pub(crate) cost_scale: Dyadic,
    pub(crate) blocks: Vec<Block>,
    /// The exact bounds of the continuous variables whose ranges are rounded.
    pub(crate) decimal_bounds: Vec<(usize, Fact)>,
    /// How many of the model's numbers have more digits than a float keeps.
    pub(crate) long_numbers: usize,
}

impl Affine {
    pub fn variable(index: usize) -> Self {
        Self { terms: vec![(index, Dyadic::ONE)], constant: Dyadic::ZERO }
    }

    /// Adds `factor * other`.
    #[inline]
    pub fn add(&mut self, factor: &Dyadic, other: &Self) {
        self.terms.extend(other.terms.iter().map(|(index, coefficient)| (*index, factor * coefficient)));
        self.constant += &(factor * &other.constant);
    }

    pub fn negated(&self) -> Self {
        let mut negated = Self::default();
        negated.add(&Dyadic::from(-1), self);
        negated
    }

    pub fn value(&self, point: &[Dyadic]) -> Dyadic {
        self.terms.iter().fold(self.constant.clone(), |sum, (index, factor)| &sum + &(factor * &point[*index]))
    }

    pub(super) fn from_form(form: &Form, variable_count: usize) -> Result<Self, Fault> {
        if let Some(&(index, _)) = form.terms.iter().find(|term| term.0 as usize >= variable_count) {
            return Err(Fault::Unknown("variable", index.into()));
        }
        let terms = form.terms.iter().map(|&(index, coefficient)| (index as usize, coefficient.into())).collect();
        Ok(Self { terms, constant: form.constant.into() })
    }

    fn from_model(terms: &[Term], constant: f64, scale: Scale) -> Result<Self, Fault> {
        let exact = |number| scale.times(number);
        let terms = terms.iter().map(|&(var, factor)| Ok((var.index(), exact(factor)?))).collect::<Result<_, _>>()?;
        Ok(Self { terms, constant: exact(constant)? })
    }
}

impl Range {
    /// The only value, if there is just one.
    #[inline]
    pub fn single(&self) -> Option<&Dyadic> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    /// The side at which `factor * value` is least.
    #[inline]
    pub fn side(&self, factor: &Dyadic) -> Option<&Dyadic> {
        if factor.is_negative() { self.upper.as_ref() } else { self.lower.as_ref() }
    }
}

impl Variable {
    pub fn is_eliminated(&self) -> bool {
        self.definition.is_some()
    }
}

impl Block {
    /// From its lower triangle, row by row.
    pub(super) fn from_triangle(lines: Vec<Vec<Affine>>) -> Self {
        let sparse =
            |line: Vec<Affine>| line.into_iter().enumerate().filter(|entry| entry.1 != Affine::default()).collect();
        Self { rows: lines.into_iter().map(sparse).collect(), may_be_rounded: false }
    }

    pub fn order(&self) -> usize {
        self.rows.len()
    }

    /// The entry at a position in either triangle, unless it is zero.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> Option<&Affine> {
        let (line, column) = (&self.rows[row.max(column)], row.min(column));
        match line.get(column) {
            Some((found, entry)) if *found == column => Some(entry),
            _ => line.binary_search_by_key(&column, |entry| entry.0).ok().map(|position| &line[position].1),
        }
    }

    /// The non-zero entries of the lower triangle.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Affine)> {
        let lines = self.rows.iter().enumerate();
        lines.flat_map(|(row, line)| line.iter().map(move |(column, entry)| (row, *column, entry)))
    }
}

/// Turns the parts of a model into exact numbers.
struct Reader {
    reading: Reading,
    long_numbers: usize,
}

impl Reader {
    fn scale(&mut self, numbers: impl Iterator<Item = f64>) -> Result<Scale, Fault> {
        let scale = Scale::of(numbers, self.reading)?;
        self.long_numbers += scale.long_numbers;
        Ok(scale)
    }

    fn row(&mut self, terms: &[Term], lower: f64, upper: f64) -> Result<Fact, Fault> {
        let lower = Some(lower).filter(|&side| side != f64::NEG_INFINITY);
        let upper = Some(upper).filter(|&side| side != f64::INFINITY);
        let numbers = || terms.iter().map(|term| term.1).chain(lower).chain(upper);
        let scale = self.scale(numbers())?;
        let side = |side: Option<f64>| side.map(|side| scale.times(side)).transpose();
        let may_be_rounded = match self.reading {
            Reading::Binary => !numbers().all(is_short),
            Reading::Decimal => scale.long_numbers > 0,
        };
        let range = Range { lower: side(lower)?, upper: side(upper)? };
        Ok(Fact { function: Affine::from_model(terms, 0.0, scale)?, range, may_be_rounded })
    }

    /// Singular blocks often hold cosines or thirds that were cut to a few digits.
    fn block(&mut self, lmi: &Lmi) -> Result<Block, Fault> {
        let numbers = || lmi.entries().flat_map(|entry| entry.terms.iter().map(|term| term.1).chain([entry.constant]));
        let scale = self.scale(numbers())?;
        let mut rows = vec![Vec::new(); lmi.order()];
        for entry in lmi.entries() {
            rows[entry.row].push((entry.column, Affine::from_model(entry.terms, entry.constant, scale)?));
        }
        Ok(Block { rows, may_be_rounded: !numbers().all(is_short) })
    }
}

fn is_short(number: f64) -> bool {
    number == (number as i64) as f64 || (number * 2f64.powi(SHORT_PLACES)).fract() == 0.0
}

/// The range of the only variable of a row. It is exact for an integer variable, and otherwise no narrower.
fn range_of(bounds: &Fact, integer: bool) -> Range {
    let factor = &bounds.function.terms[0].1;
    let upper = |side: &Dyadic| match side.exact_div(factor) {
        _ if integer => side.floor_div(factor),
        Some(exact) => exact,
        None => -&(-side).shifted(BOUND_PLACES).floor_div(factor).shifted(-BOUND_PLACES),
    };
    Range {
        lower: bounds.range.lower.as_ref().map(|side| -&upper(&-side)),
        upper: bounds.range.upper.as_ref().map(upper),
    }
}

pub(super) fn read(model: &Model, reading: Reading) -> Result<(Problem, Vec<Variable>, Vec<Fact>), Fault> {
    let model = &*model.with_arrows(Arrows::All);
    if let Some(membership) = model.memberships().first() {
        return Err(Fault::NoRule(membership.set().to_string()));
    }
    let mut reader = Reader { reading, long_numbers: 0 };
    let (terms, constant) = (model.objective().terms(), model.objective().constant());
    let scale = reader.scale(terms.iter().map(|term| term.1).chain([constant]))?;
    let objective = Affine::from_model(terms, constant, scale)?;
    let objective = if model.sense() == Sense::Maximize { objective.negated() } else { objective };

    let (mut variables, mut decimal_bounds) = (Vec::with_capacity(model.variable_count()), Vec::new());
    for (index, domain) in model.domains().iter().enumerate() {
        let bounds = reader.row(&[(Var::from_index(index), 1.0)], domain.lower(), domain.upper())?;
        let integer = domain.is_integer();
        variables.push(Variable { range: range_of(&bounds, integer), integer, definition: None });
        if !integer && bounds.function.terms[0].1 != Dyadic::ONE {
            decimal_bounds.push((index, bounds));
        }
    }
    let rows = model.rows().iter().map(|row| reader.row(row.terms(), row.lower(), row.upper()));
    let rows = rows.collect::<Result<_, _>>()?;
    let blocks = model.lmis().iter().map(|lmi| reader.block(lmi)).collect::<Result<_, _>>()?;
    let (cost_scale, long_numbers) = (scale.factor(), reader.long_numbers);
    Ok((Problem { objective, cost_scale, blocks, decimal_bounds, long_numbers }, variables, rows))
}
