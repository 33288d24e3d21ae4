//! What can be wrong with a model's data.

/// Why a piece of a model was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A coefficient or a constant is NaN or infinite, or a bound is NaN.
    #[error("a number in {place} is not finite")]
    NotFinite {
        /// The objective, row, block or variable that holds the number.
        place: String,
    },
    /// An expression uses a variable that this model does not have.
    #[error("{place} uses variable {index}, which is not in the model")]
    UnknownVariable {
        /// The objective, row or block that uses the variable.
        place: String,
        /// The variable's index.
        index: usize,
    },
    /// An expression uses a variable that another model made.
    #[error("{place} uses a variable of another model")]
    #[non_exhaustive]
    ForeignVariable {
        /// The objective, row or block that uses the variable.
        place: String,
    },
    /// The parts of a [`block!`](crate::block) do not make a matrix.
    #[error("{place} comes from blocks that do not fit: those side by side need one height, and all rows one width")]
    #[non_exhaustive]
    BlocksDoNotFit {
        /// The objective, row or block that uses the matrix.
        place: String,
    },
    /// A variable was multiplied by a matrix that holds variables.
    #[error("{place} multiplies variables with each other, so it is not affine")]
    #[non_exhaustive]
    NotAffine {
        /// The objective, row or block that holds the product.
        place: String,
    },
    /// Only a square matrix can be PSD.
    #[error("a {rows} x {columns} matrix cannot be PSD: it is not square")]
    NotSquare {
        /// The matrix's number of rows.
        rows: usize,
        /// The matrix's number of columns.
        columns: usize,
    },
    /// Only a symmetric matrix can be PSD.
    #[error("the matrix is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ")]
    NotSymmetric {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A cone, an indicator row or a rank-one constraint is malformed.
    #[error("{place} {cause}")]
    #[non_exhaustive]
    BadMembership {
        /// Its kind, and its position in [`Model::memberships`](crate::Model::memberships).
        place: String,
        /// What it lacks.
        cause: String,
    },
    /// An entry lies outside its block.
    #[error("entry ({row}, {column}) lies outside a block of order {order}")]
    EntryOutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The block's order.
        order: usize,
    },
}
