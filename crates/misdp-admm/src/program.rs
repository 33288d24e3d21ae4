//! The problems that the iteration solves: each entry of a block depends on one variable at most.

/// Minimise `offset + cost'x` over a box, subject to rows and blocks.
#[derive(Debug, Clone, Default)]
pub struct Program {
    /// The objective's constant.
    pub offset: f64,
    /// The objective's coefficients.
    pub cost: Vec<f64>,
    /// Each variable's lower and upper bound. A safe bound needs them finite.
    pub bounds: Vec<(f64, f64)>,
    /// The matrices that must be PSD.
    pub blocks: Vec<Block>,
}

/// A symmetric matrix that must be PSD.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// The lower triangle, row by row.
    pub entries: Vec<Slot>,
    /// Vectors that the matrix annihilates at every feasible point. They are taken as exact.
    pub null_vectors: Vec<Vec<f64>>,
    /// One positive factor for each row: the iteration works on the matrix scaled by them on both sides.
    pub scales: Vec<f64>,
}

impl Block {
    /// The number of rows.
    pub fn order(&self) -> usize {
        self.scales.len()
    }
}

/// An entry of a block: `constant + coefficient * x[variable]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slot {
    /// The constant part.
    pub constant: f64,
    /// Zero for a constant entry.
    pub coefficient: f64,
    /// Ignored for a constant entry.
    pub variable: u32,
}

impl Slot {
    /// An entry that no variable changes.
    pub fn constant(constant: f64) -> Self {
        Self { constant, coefficient: 0.0, variable: 0 }
    }
}

/// The constraint `lower <= sum of coefficient * x[variable] <= upper`.
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    /// Variables, each once, with their coefficients.
    pub terms: &'a [(u32, f64)],
    /// The left side, or minus infinity.
    pub lower: f64,
    /// The right side, or infinity.
    pub upper: f64,
}
