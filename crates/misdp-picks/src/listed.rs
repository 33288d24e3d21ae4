//! What a listing finds, and how much work it may take.

/// A box is listed if that takes about this much work, a third of a second. The unit is the update of one entry.
pub(crate) const LEAST_BUDGET: f64 = 3e8;
/// A listing may take this many times its budget, since the estimate is rough.
pub(crate) const OVERRUN: f64 = 10.0;

/// Values for the variables that make the picks.
pub type Choice = Vec<(usize, f64)>;

/// What a listing says of a box.
pub enum Listed {
    /// No choice costs less than the cutoff.
    Empty,
    /// This one may. The model can have other reasons against it.
    Suspect(Choice),
    /// There are too many. Splitting this binary variable divides them best.
    TooMany(usize),
    Unknown,
}

/// Why a listing did not reach its end.
pub(crate) enum Halt {
    /// These picks could not be ruled out.
    Suspect(Vec<usize>),
    OutOfWork,
}
