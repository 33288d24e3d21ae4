//! The model in exact numbers.

use misdp_model::arrows::Arrows;
use misdp_model::{Lmi, Model, Sense, Term};

use super::Fault;
use crate::Dyadic;
use crate::step::Form;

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
}

/// The model's data, which no step changes.
#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) objective: Affine,
    pub(crate) blocks: Vec<Block>,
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

    fn from_model(terms: &[Term], constant: f64) -> Result<Self, Fault> {
        let exact = |number| Dyadic::from_f64(number).ok_or(Fault::NotFinite);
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

    fn from_model(lower: f64, upper: f64) -> Result<Self, Fault> {
        let side = |side: f64, absent: f64| match Dyadic::from_f64(side) {
            None if side.to_bits() != absent.to_bits() => Err(Fault::NotFinite),
            exact => Ok(exact),
        };
        Ok(Self { lower: side(lower, f64::NEG_INFINITY)?, upper: side(upper, f64::INFINITY)? })
    }
}

impl Variable {
    pub fn is_eliminated(&self) -> bool {
        self.definition.is_some()
    }
}

impl Block {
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

    fn from_model(lmi: &Lmi) -> Result<Self, Fault> {
        let mut rows = vec![Vec::new(); lmi.order()];
        for entry in lmi.entries() {
            rows[entry.row].push((entry.column, Affine::from_model(entry.terms, entry.constant)?));
        }
        Ok(Self { rows })
    }
}

pub(super) fn read(model: &Model) -> Result<(Problem, Vec<Variable>, Vec<Fact>), Fault> {
    let model = &*model.with_arrows(Arrows::All);
    if let Some(membership) = model.memberships().first() {
        return Err(Fault::NoRule(membership.set().to_string()));
    }
    let objective = Affine::from_model(model.objective().terms(), model.objective().constant())?;
    let objective = if model.sense() == Sense::Maximize { objective.negated() } else { objective };
    let blocks = model.lmis().iter().map(Block::from_model).collect::<Result<_, _>>()?;
    let variables = model.domains().iter().map(|domain| {
        let mut range = Range::from_model(domain.lower(), domain.upper())?;
        if domain.is_integer() {
            range.lower = range.lower.map(|lower| lower.ceil_to(&Dyadic::ONE));
            range.upper = range.upper.map(|upper| upper.floor_to(&Dyadic::ONE));
        }
        Ok(Variable { range, integer: domain.is_integer(), definition: None })
    });
    let facts = model.rows().iter().map(|row| {
        Ok(Fact {
            function: Affine::from_model(row.terms(), 0.0)?,
            range: Range::from_model(row.lower(), row.upper())?,
        })
    });
    Ok((Problem { objective, blocks }, variables.collect::<Result<_, _>>()?, facts.collect::<Result<_, _>>()?))
}
