//! Variable handles, their domains and their names.

/// A handle to a scalar variable of one [`Model`](crate::Model).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable at this position of a point. Models number their variables from 0 in order of creation.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        // No model holds 2^32 variables, so a saturated handle is refused as unknown wherever it is used.
        Self(u32::try_from(index).unwrap_or(u32::MAX))
    }

    /// The variable's position in a point.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The values that a variable may take: an interval, or the integers in one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Domain {
    lower: f64,
    upper: f64,
    integer: bool,
}

impl Domain {
    /// All real numbers.
    pub const REAL: Self = Self::real(f64::NEG_INFINITY, f64::INFINITY);
    /// The real numbers from 0 up.
    pub const NONNEGATIVE: Self = Self::real(0.0, f64::INFINITY);
    /// The interval [0, 1].
    pub const UNIT: Self = Self::real(0.0, 1.0);
    /// All integers.
    pub const INTEGER: Self = Self::integer(f64::NEG_INFINITY, f64::INFINITY);
    /// The set {0, 1}.
    pub const BINARY: Self = Self::integer(0.0, 1.0);
    /// The set {-1, 0, 1}.
    pub const TERNARY: Self = Self::integer(-1.0, 1.0);

    /// The real numbers between two bounds, which may be infinite.
    pub const fn real(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: false }
    }

    /// The integers between two bounds, which may be infinite.
    pub const fn integer(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: true }
    }

    /// The lower bound, or minus infinity.
    #[inline]
    pub fn lower(self) -> f64 {
        self.lower
    }

    /// The upper bound, or infinity.
    #[inline]
    pub fn upper(self) -> f64 {
        self.upper
    }

    /// Whether only integers are allowed.
    #[inline]
    pub fn is_integer(self) -> bool {
        self.integer
    }

    /// The same interval without integrality.
    pub fn relaxed(self) -> Self {
        Self { integer: false, ..self }
    }
}

/// How the variables of a group are laid out.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Layout {
    Scalar,
    Vector,
    Matrix { columns: usize },
    LowerTriangle,
    StrictLowerTriangle,
}

/// Consecutive variables that share a name, so that a large matrix costs one string.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub(crate) name: String,
    pub(crate) first: usize,
    pub(crate) layout: Layout,
}

impl Group {
    pub(crate) fn name_of(&self, var: Var) -> String {
        let (name, offset) = (&self.name, var.index() - self.first);
        let row = ((8 * offset + 1).isqrt() - 1) / 2;
        let column = offset - row * (row + 1) / 2;
        match self.layout {
            Layout::Scalar => name.clone(),
            Layout::Vector => format!("{name}[{offset}]"),
            Layout::Matrix { columns } => format!("{name}[{},{}]", offset / columns, offset % columns),
            Layout::LowerTriangle => format!("{name}[{row},{column}]"),
            Layout::StrictLowerTriangle => format!("{name}[{},{column}]", row + 1),
        }
    }
}
