//! Why a block was not recognised, in words for its author.

use std::fmt;

/// The kind of block that was tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pattern {
    Sign,
    Packing,
}

/// What is wrong with an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    Continuous,
    SeveralVariables,
    NotTwoValued,
    NotBinary,
    /// A diagonal entry does not follow the entries of the border.
    Untied,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WhyNot {
    NoConstantDiagonal,
    TooLarge,
    /// The model has many blocks, and this one holds few of its variables.
    Minor,
    HugeCoefficients,
    Entry {
        pattern: Pattern,
        row: usize,
        column: usize,
        flaw: Flaw,
    },
}

impl WhyNot {
    /// The reason of the attempt that got further, which is more likely to be what the author meant. Ties go to this.
    pub(crate) fn or_further(self, other: Self) -> Self {
        if other.progress() > self.progress() { other } else { self }
    }

    fn progress(self) -> usize {
        match self {
            Self::NoConstantDiagonal => 0,
            Self::Entry { row, .. } => 2 + row,
            _ => 1,
        }
    }
}

impl fmt::Display for WhyNot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (pattern, row, column, flaw) = match *self {
            Self::NoConstantDiagonal => return write!(out, "has no positive constant on its diagonal"),
            Self::TooLarge => return write!(out, "is too large and sparse to be searched as a dense matrix"),
            Self::Minor => return write!(out, "is one of many, and is not examined"),
            Self::HugeCoefficients => return write!(out, "is not examined, since the model has huge coefficients"),
            Self::Entry { pattern, row, column, flaw } => (pattern, row, column, flaw),
        };
        let pattern = match pattern {
            Pattern::Sign => "sign",
            Pattern::Packing => "packing",
        };
        let flaw = match flaw {
            Flaw::Continuous => "is continuous",
            Flaw::SeveralVariables => "depends on several variables",
            Flaw::NotTwoValued => "can take other values than the two that it needs",
            Flaw::NotBinary => "can take other values than 0 and 1",
            Flaw::Untied => "is not tied to the border",
        };
        write!(out, "would be a {pattern} block, but entry ({row},{column}) {flaw}")
    }
}
