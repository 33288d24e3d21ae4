//! Every tolerance that decides feasibility, optimality or the equality of data, each with its unit and its reason.
//!
//! All are pure numbers, shares of the quantity that their comment names, so none depends on a model's units. An
//! engine's tuning numbers decide only how fast it is, and are named beside its code.
//!
//! This crate is a part of `misdp`, and any release may change it.

// Which numbers are exact.

/// A decimal of up to this many significant digits was written by someone. A longer one may be a rounded third.
pub const WRITTEN_DIGITS: u32 = 12;
/// A longer decimal is written too if it has at most this many places, as a large sum of money has.
pub const WRITTEN_PLACES: i32 = 6;
/// As [`WRITTEN_DIGITS`], in a block. Singular blocks often hold cosines or thirds that were rounded to six digits.
pub const WRITTEN_BLOCK_DIGITS: u32 = 5;
/// As [`WRITTEN_PLACES`], in a block.
pub const WRITTEN_BLOCK_PLACES: i32 = 3;
/// A float of up to this many significant bits is a binary fraction such as 3/1024. A rounded decimal has about 53.
pub const SHORT_BITS: u32 = 36;
/// Share of a sum's terms: the error of data that are not exact, such as a cosine written with a dozen digits or more.
pub const DATA_ERROR: f64 = 1e-12;
/// Share of a sum's terms: what a few dozen floating-point operations may leave where the exact result is zero.
pub const ROUNDING: f64 = 1e-14;
/// The one absolute number: no coefficient above it is taken for rounding noise, whatever else its column holds.
pub const LARGEST_NOISE: f64 = 1e-9;

// Feasibility.

/// The distance from an integer variable's value to an integer. It is rounded before anything else is judged.
pub const INTEGRALITY: f64 = 1e-6;
/// Share of a row's continuous terms, or of a block's diagonal. Engines reach a tenth of it on most problems.
pub const FEASIBILITY: f64 = 1e-6;
/// A continuous variable nearer to zero than this, and than its own unit, is allowed the error of one of that size.
pub const SMALLEST_SIZE: f64 = 1e-2;
/// Share of its continuous terms, below which an entry of a block counts as zero: engines cancel them no better.
pub const CANCELLATION: f64 = 1e-8;
/// Share of a constant that a tolerance may hide, however large the terms beside it are.
pub const HIDDEN_SHARE: f64 = 1e-2;
/// Share of a row's continuous terms that it may always miss by: equations are not solved more accurately.
pub const FINEST_FEASIBILITY: f64 = 1e-11;
/// Share of a constraint's continuous terms, up to which a constant that excludes zero states a strict inequality.
pub const LARGEST_MARGIN: f64 = 1e-4;
/// Share of its diagonal entry, times the order, below which a pivot is a rounded zero.
pub const ZERO_PIVOT: f64 = ROUNDING;
/// Share of its largest entry: the error of a computed null vector of a matrix with a unit diagonal.
pub const NULL_VECTOR_ERROR: f64 = 1e-7;

// Optimality.

/// Share of the objective's size: the gap at which a search stops by default. Engines reach a hundredth of it.
pub const DEFAULT_GAP: f64 = 1e-5;
/// Share of a typical term of the objective. A value nearer to zero gets the gap of this size, so that the search ends.
pub const SMALLEST_OBJECTIVE: f64 = 1e-2;
/// Share of the objective's size: the gap that still counts as optimal where no solve was accurate enough for less.
pub const FALLBACK_GAP: f64 = 1e-4;
/// Share of the objective's value that no default gap goes below if it has continuous terms: the engines' last digits.
pub const FINEST_GAP: f64 = 1e-9;
/// Share of the objective's value by which two ways of summing it differ.
pub const SUMMATION_ERROR: f64 = 1e-12;
/// Share of the objective's step by which a bound must pass a value to rule it out.
pub const STEP_MARGIN: f64 = 1e-4;

// Bounds and rays from an engine's multipliers.

/// Share of the objective's size that a numerical bound may charge for variables without bounds.
pub const LARGEST_BOUND_LEFTOVER: f64 = 1e-5;
/// Share of the contradiction that a ray proves, for the same.
pub const LARGEST_RAY_LEFTOVER: f64 = 1e-7;
/// Share of its terms up to which a contradiction may come from rounding the data, so that the checker forgives it.
pub const DATA_NOISE: f64 = 1e-11;

// Structure detection.

/// Share of a row's coefficients. A row that tells values this close apart is finer than detection sees.
pub const FINEST_ROW: f64 = 1e-9;
/// The same for the objective, which detection only rounds and never widens.
pub const FINEST_OBJECTIVE: f64 = ROUNDING;
/// The distance from an integer at which a computed count, bound or ratio of small whole numbers is that integer.
pub const NEARLY_WHOLE: f64 = 1e-9;
