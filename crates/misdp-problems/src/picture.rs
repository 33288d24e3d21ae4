//! What a drawing of a solution needs.

use ndarray::Array2;

/// A solution as data for a drawing. Indices count from 0, and `labels` holds the file's own numbers or names.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Picture {
    /// A graph whose vertices are in classes.
    Graph {
        /// Each vertex's label.
        labels: Vec<String>,
        /// The ends and the weight of each edge.
        edges: Vec<(usize, usize, f64)>,
        /// Each vertex's class, or `None` if it is left out.
        classes: Vec<Option<usize>>,
    },
    /// A closed tour.
    Tour {
        /// Each city's label.
        labels: Vec<String>,
        /// Each city's place, with x to the right and y up, if the file gives one.
        coordinates: Option<Vec<[f64; 2]>>,
        /// The cities in the order of the tour.
        order: Vec<usize>,
    },
    /// Objects in classes: the blocks of the matrix PP'.
    Classes {
        /// Each object's label.
        labels: Vec<String>,
        /// Each object's class, or `None` if it is left out.
        classes: Vec<Option<usize>>,
    },
    /// A matrix of numbers.
    Matrix {
        /// The entries.
        entries: Array2<f64>,
        /// The entries that the solution chose, as against given or zero ones.
        chosen: Array2<bool>,
    },
}
