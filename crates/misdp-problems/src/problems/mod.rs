//! The problems, one to a module.

pub(crate) mod bin_packing;
mod binary_quadratic;
pub(crate) mod colorable_subgraph;
pub(crate) mod coloring;
pub(crate) mod completion;
mod constrained_cut;
pub(crate) mod knapsack;
pub(crate) mod least_squares;
pub(crate) mod matrix_program;
pub(crate) mod max_cut;
pub(crate) mod max_k_cut;
mod mixed;
pub(crate) mod modularity;
pub(crate) mod partition;
pub(crate) mod qap;
pub(crate) mod quadratic_entries;
pub(crate) mod stable_set;
pub(crate) mod tsp;

pub use bin_packing::BinPacking;
pub use binary_quadratic::BinaryQuadratic;
pub use colorable_subgraph::ColorableSubgraph;
pub use coloring::Coloring;
pub use completion::MatrixCompletion;
pub use knapsack::Knapsack;
pub use least_squares::SparseLeastSquares;
pub use matrix_program::MatrixProgram;
pub use max_cut::MaxCut;
pub use max_k_cut::MaxKCut;
pub use modularity::Modularity;
pub use partition::Partition;
pub use qap::Qap;
pub use stable_set::StableSet;
pub use tsp::Tsp;
