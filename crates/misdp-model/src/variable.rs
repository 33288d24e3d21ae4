//! Variable handles, their domains and their names.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{self, AtomicU32};

/// A handle to a scalar variable of one [`Model`](crate::Model).
///
/// The model that made it accepts it, and so do clones taken since; any other refuses it. A handle from
/// [`from_index`](Self::from_index), or from a model's stored objective, rows and blocks, is a bare position, which
/// every model accepts. Handles compare by position alone.
#[derive(Clone, Copy)]
pub struct Var {
    index: u32,
    /// It takes no room: a term's coefficient is aligned to eight bytes anyway.
    pub(crate) origin: Origin,
}

/// The group of variables that a handle was made for. Operators cannot return errors, so they mark a faulty expression
/// with a term of a special origin, and the model reports it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin(u32);

impl Origin {
    /// A bare position.
    pub(crate) const ANY: Self = Self(0);
    /// The sum of two models' variables that have one position.
    pub(crate) const MIXED: Self = Self(1);
    /// An entry of a matrix whose blocks do not fit together.
    pub(crate) const MISFIT: Self = Self(2);
    /// A product of variables.
    pub(crate) const PRODUCT: Self = Self(3);
    const FIRST_GROUP: u32 = 4;

    /// One that no other group has, until the count wraps around.
    pub(crate) fn fresh() -> Self {
        static GROUPS: AtomicU32 = AtomicU32::new(0);
        let count = GROUPS.fetch_add(1, atomic::Ordering::Relaxed);
        Self(Self::FIRST_GROUP + count % (u32::MAX - Self::FIRST_GROUP))
    }

    /// The origin of the sum of two terms in one position.
    #[inline]
    pub(crate) fn merged(self, other: Self) -> Self {
        match (self, other) {
            (Self::ANY, origin) | (origin, Self::ANY) => origin,
            _ if self == other => self,
            _ => Self::MIXED,
        }
    }
}

impl Var {
    /// The variable at this position of a point. Models number their variables from 0 in order of creation.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        // No model holds 2^32 variables, so a saturated handle is refused as unknown wherever it is used.
        Self { index: u32::try_from(index).unwrap_or(u32::MAX), origin: Origin::ANY }
    }

    /// The variable's position in a point.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    pub(crate) fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Var").field(&self.index).finish()
    }
}

impl PartialEq for Var {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Var {}

impl PartialOrd for Var {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Var {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl Hash for Var {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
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
    pub(crate) origin: Origin,
}

impl Group {
    /// The handle of the group's variable at this offset.
    pub(crate) fn var(&self, offset: usize) -> Var {
        Var::from_index(self.first + offset).with_origin(self.origin)
    }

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
