//! The names of formulations.

use std::fmt;

use crate::Error;

/// The name of one way to write a problem as a model. Numbers in parentheses are the paper's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Formulation(&'static str);

impl Formulation {
    /// Max-cut over a PSD matrix with entries ±1.
    pub const SIGN: Self = Self("sign");
    /// Max-cut over a binary matrix X with 2X - J PSD.
    pub const BINARY: Self = Self("binary");
    /// Max-cut as a binary quadratic program.
    pub const QCQP: Self = Self("qcqp");
    /// The block `[1 x'; x X]` of Theorem 9.
    pub const LIFTED: Self = Self("lifted");
    /// The same block, with the linear equations in one row (Lemma 1).
    pub const AGGREGATED: Self = Self("aggregated");
    /// The matrix X = PP' alone (Theorem 10).
    pub const QMP1: Self = Self("qmp1");
    /// The block `[I P'; P X]` (Theorem 11).
    pub const QMP2: Self = Self("qmp2");
    /// Theorem 9 for the entries of a matrix.
    pub const VECTOR_LIFTED: Self = Self("vector-lifted");
    /// The number of classes as the corner of the block (Example 3).
    pub const RANK: Self = Self("rank");
    /// Graph partition with a block for PP' and one for P'P (28).
    pub const TWO_LMI: Self = Self("two-lmi");
    /// Two classes of given sizes, without P (26).
    pub const BISECTION: Self = Self("bisection");
    /// The blocks of an association scheme: (29) and (30).
    pub const SCHEME: Self = Self("scheme");
    /// (30) with row sums in place of one block.
    pub const SCHEME_ONE_LMI: Self = Self("scheme-one-lmi");
    /// The assignment model (20), with the four equations that bound its relaxation.
    pub const MATRIX_LIFTED: Self = Self("matrix-lifted");
    /// A tour as a 2-regular graph of large enough algebraic connectivity.
    pub const CONNECTIVITY: Self = Self("connectivity");
    /// A tour as an assignment to the places of a cycle (Example 5).
    pub const QAP: Self = Self("qap");
    /// The nuclear norm as a trace (Example 8).
    pub const NUCLEAR_NORM: Self = Self("nuclear-norm");
    /// The block `[1 x'; x X]` with entries 0 and ±1 (32).
    pub const TERNARY: Self = Self("ternary");

    /// A name for a formulation of your own [`Problem`](crate::Problem).
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// The name, as the command line spells it.
    pub const fn name(self) -> &'static str {
        self.0
    }

    /// The error for a problem that does not have this formulation.
    pub(crate) fn refused(self, reason: &str) -> Error {
        Error::invalid("formulation", format_args!("is {self}, which {reason}"))
    }

    pub(crate) fn foreign(self) -> Error {
        self.refused("this problem does not have")
    }
}

impl fmt::Display for Formulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.0)
    }
}
