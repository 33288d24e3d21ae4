//! What the readers refuse, so that a damaged or hostile file fails quickly and in little memory. Public only so that
//! the other `misdp` crates can share it; not a stable interface.

/// Bytes in a file, after unpacking: 2 GiB.
pub const FILE_BYTES: u64 = 1 << 31;

/// Bytes that a gzip file may unpack to whatever its own size: 32 MiB.
pub const GZIP_FREE_BYTES: u64 = 1 << 25;

/// Beyond [`GZIP_FREE_BYTES`], the bytes that a gzip file may unpack to for each byte read.
pub const GZIP_RATIO: u64 = 100;

/// Vertices of a graph, and the order of a matrix or of a semidefinite block.
pub const ORDER: usize = 100_000;

/// Scalar variables of a model, and separately its rows.
pub const VARIABLES: usize = 20_000_000;

/// Entries in the lower triangles of a CBF file's matrix variables, which a few bytes can declare.
pub const MATRIX_VARIABLE_ENTRIES: usize = 5_000_000;

/// Edges of a graph, cells of a dense matrix, and coefficients of a model.
pub const ENTRIES: usize = 200_000_000;
