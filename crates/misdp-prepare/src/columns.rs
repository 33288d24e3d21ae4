//! Where each variable of a model occurs.

use misdp_model::{Domain, Membership, Model};

/// Which way a variable moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Down,
    Up,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Down => -1.0,
            Self::Up => 1.0,
        }
    }

    /// The way that a term with this coefficient moves when its variable moves this way, and the converse.
    pub(crate) fn times(self, coefficient: f64) -> Self {
        if self.sign() * coefficient > 0.0 { Self::Up } else { Self::Down }
    }

    pub(crate) fn opposite(self) -> Self {
        self.times(-1.0)
    }

    /// The end of an interval that lies this way.
    pub(crate) fn end(self, lower: f64, upper: f64) -> f64 {
        match self {
            Self::Down => lower,
            Self::Up => upper,
        }
    }

    pub(crate) fn bound(self, domain: Domain) -> f64 {
        self.end(domain.lower(), domain.upper())
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    /// The coefficient in the objective, as it is minimised.
    pub(crate) cost: f64,
    /// Each row with the variable's coefficient in it.
    pub(crate) rows: Vec<(usize, f64)>,
    /// The number of entries of blocks, and members of sets, that hold the variable.
    pub(crate) entries: u32,
    /// For each direction, whether a move can make a block indefinite, or leave a set.
    is_held: [bool; 2],
}

impl Column {
    pub(crate) fn is_held_by_block(&self, direction: Direction) -> bool {
        self.is_held[direction as usize]
    }
}

/// A model as the reductions see it.
pub(crate) struct Columns<'a> {
    pub(crate) model: &'a Model,
    columns: Vec<Column>,
    /// The variables that cannot be substituted without rounding.
    frozen: &'a [bool],
}

impl<'a> Columns<'a> {
    pub(crate) fn new(model: &'a Model, frozen: &'a [bool]) -> Self {
        let mut columns = vec![Column::default(); model.variable_count()];
        for &(variable, coefficient) in model.objective().terms() {
            columns[variable.index()].cost = model.sense().sign() * coefficient;
        }
        for (index, row) in model.rows().iter().enumerate() {
            for &(variable, coefficient) in row.terms() {
                columns[variable.index()].rows.push((index, coefficient));
            }
        }
        for entry in model.lmis().iter().flat_map(|lmi| lmi.entries()) {
            for &(variable, coefficient) in entry.terms {
                let column = &mut columns[variable.index()];
                column.entries += 1;
                // Raising a diagonal entry is the one move that never harms a block.
                column.is_held[Direction::Down.times(coefficient) as usize] = true;
                column.is_held[Direction::Up.times(coefficient) as usize] |= entry.row != entry.column;
            }
        }
        for variable in model.memberships().iter().flat_map(Membership::variables) {
            let column = &mut columns[variable.index()];
            column.entries += 1;
            column.is_held = [true; 2];
        }
        Self { model, columns, frozen }
    }

    pub(crate) fn of(&self, variable: usize) -> &Column {
        &self.columns[variable]
    }

    pub(crate) fn domain(&self, variable: usize) -> Domain {
        self.model.domains()[variable]
    }

    pub(crate) fn may_substitute(&self, variable: usize) -> bool {
        !self.frozen[variable]
    }
}
