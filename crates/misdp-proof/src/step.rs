//! What a proof file holds. The order of the fields and variants here is the format: see `docs/internals/proof-format.md`.
//!
//! The objective is always the one to minimise, which is the model's own or its negative, times its scale.

use serde::{Deserialize, Serialize};

use crate::Dyadic;

/// The first bytes of a proof, once decompressed.
pub(crate) const MAGIC: &[u8; 12] = b"misdp-proof\n";
/// The most bytes that one step or the claim may take.
pub(crate) const LONGEST_FRAME: u32 = 1 << 26;

/// `mantissa * 2^exponent`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Number {
    pub mantissa: i64,
    pub exponent: i16,
}

/// An affine function of the model's variables, which are numbered from 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Form {
    pub terms: Vec<(u32, Number)>,
    pub constant: Number,
}

/// A sparse integer vector over the rows of a block.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Vector {
    pub block: u32,
    pub entries: Vec<(u32, i64)>,
}

/// A constraint that a sum draws on. A positive multiplier takes its lower side, a negative one its upper side.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    /// A row of the model or, numbered on from those, a fact of the current case.
    Fact(u32),
    /// The bounds of a variable.
    Variable(u32),
    /// v'A(x)v >= 0, rounded if its variables are all integer.
    Square(Vector),
    /// A class row, added up over some of the packing's classes.
    Product { row: u32, part: Part },
    /// (v'y - level)(v'y - level - 1), added up over the indicators y of all the packing's classes.
    Consecutive { vector: Vec<(u32, i64)>, level: i64 },
}

/// Some classes of the packing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Part {
    All,
    /// The class of this point, if it has one.
    Inside(u32),
    /// The others.
    Outside(u32),
}

/// How a block states a packing Y.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// A multiple of Y.
    Plain,
    /// A multiple of [Y d; d' K], with the border in this row.
    Bordered(u32),
    /// Like KY - J: a constant diagonal, and two values elsewhere.
    Centred,
    /// A multiple of [I P'; P X]. For each row of P, a reason why it adds up to at least that row's X_ii.
    Anchored(Vec<Sum>),
}

/// A matrix L, which contributes <LL', A(x)> >= 0. Rows that are not listed, and the ends of short ones, are zero.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Factor {
    pub block: u32,
    pub rows: Vec<FactorRow>,
}

/// The row `index` of a factor: `entries * 2^exponent`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FactorRow {
    pub index: u32,
    pub exponent: i16,
    pub entries: Vec<i64>,
}

/// An affine function that is non-negative in the current case, because each of its parts is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sum {
    pub terms: Vec<(Source, Number)>,
    pub factors: Vec<Factor>,
}

/// Something that both cases of a split establish, and that therefore holds outside them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lemma {
    /// This variable is an integer.
    Integer(u32),
    /// This form is at least zero. It becomes a fact.
    Inequality(Form),
}

/// One inference.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// The last step.
    End,
    /// Opens the case `form <= 0` of an integer-valued form. The case `form >= 1` follows it.
    Split { form: Form, lemmas: Vec<Lemma> },
    /// Closes the current case, with a reason for each inequality among the lemmas of its split.
    Close { reasons: Vec<Sum> },
    /// Bounds the objective in the current case from below.
    Bound(Sum),
    /// Tightens the variables' bounds, or finds that the current case is empty.
    Tighten(Sum),
    /// Adds the fact `form >= 0`.
    Derive { form: Form, reason: Sum },
    /// Shows v'A(x)v <= 0, and adds the equations A(x)v = 0 as one fact for each row of the block.
    Null { vector: Vector, reason: Sum },
    /// Uses each of `count` equations, from the fact `first` on, to eliminate a variable.
    Substitute { first: u32, count: u32 },
    /// Gives up all points whose objective is at least this, and adds the fact that the objective is below it.
    Cutoff(Number),
    /// Adds the fact `form = 0`, with reasons for `form >= 0` and for `form <= 0`.
    Equate { form: Form, reasons: [Sum; 2] },
    /// As `Derive`, once the reason's large coefficients of integer variables are clipped.
    Clip { form: Form, reason: Sum },
    /// Adds a variable, and the fact that it equals the form.
    Define(Form),
    /// Shows that these rows of a block are the points of a packing, whose bordered matrix becomes a further block.
    Pack { block: u32, points: Vec<u32>, shape: Shape },
    /// Shows that a form in a class's indicator is at least zero, with a reason for the class of each centre.
    ClassRow { row: Form, centres: Vec<(u32, Sum)> },
}

/// What a proof sets out to show.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    /// No point is feasible.
    pub infeasible: bool,
    /// No feasible point has an objective below this.
    pub bound: Option<Number>,
    /// This point is feasible, and its objective is at most this.
    pub solution: Option<(Vec<Number>, Number)>,
    /// Values that replace some of the solution's. Format 1 lacks this field.
    pub fractions: Option<Fractions>,
}

/// Rational values for some variables. Each integer is in two's complement, with the lowest byte first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fractions {
    pub denominator: Vec<u8>,
    pub numerators: Vec<(u32, Vec<u8>)>,
}

impl From<Number> for Dyadic {
    #[inline]
    fn from(number: Number) -> Self {
        Self::new(number.mantissa.into(), number.exponent.into())
    }
}
