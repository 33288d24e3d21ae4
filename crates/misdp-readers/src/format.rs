//! The catalog's file formats, with their names and extensions.

use crate::error::Error;

/// A file format of the catalog.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `n m`, then a line `i j weight` for each edge.
    Rudy,
    /// `p edge n m`, then a line `e i j` for each edge.
    Dimacs,
    /// `n m`, then a line of neighbours for each vertex.
    Metis,
    /// An adjacency matrix in Matrix Market form.
    MatrixMarket,
    /// A table of edges, of cities or of a matrix, with any delimiter and without a line of counts.
    Csv,
    /// A symmetric matrix Q of the Biq Mac library, to minimise x'Qx.
    Sparse,
    /// QPLIB.
    Qplib,
    /// The LP format of CPLEX and Gurobi.
    Lp,
    /// BiqCrunch's `.bc`.
    BiqCrunch,
    /// QAPLIB: an order and two matrices.
    Qaplib,
    /// TSPLIB, symmetric.
    Tsplib,
    /// The quadratic knapsack files of Billionnet and Soutif.
    Qkp,
    /// The quadratic multiple knapsack files of QMKPy.
    Qmkp,
    /// A JSON object with a `problem` field.
    Json,
    /// A square table of numbers: an adjacency matrix, a matrix Q or distances.
    Matrix,
    /// The adjacency list of networkx: a line for each vertex, which names it and then its neighbours.
    AdjacencyList,
    /// MPS, with quadratic sections.
    Mps,
    /// A line `i j value` for each term of a QUBO, as dimod writes them.
    Coo,
    /// The JSON of a binary quadratic model of dimod.
    Dimod,
    /// qbsolv's `.qubo`.
    Qbsolv,
    /// The QUBO files of MQLib: like [`Sparse`](Self::Sparse), but to maximise.
    Mqlib,
}

/// Each format's name and extensions.
const SPELLINGS: [(Format, &str, &[&str]); 21] = [
    (Format::Rudy, "rudy", &["rudy", "mc"]),
    (Format::Dimacs, "dimacs", &["clq", "col", "mis"]),
    (Format::Metis, "metis", &["graph", "metis"]),
    (Format::MatrixMarket, "matrix-market", &["mtx"]),
    (Format::Csv, "csv", &["csv", "tsv"]),
    (Format::Sparse, "sparse", &["sparse", "qs"]),
    (Format::Qplib, "qplib", &["qplib"]),
    (Format::Lp, "lp", &["lp"]),
    (Format::BiqCrunch, "biqcrunch", &["bc"]),
    (Format::Qaplib, "qaplib", &["qap"]),
    (Format::Tsplib, "tsplib", &["tsp", "atsp"]),
    (Format::Qkp, "qkp", &["qkp"]),
    (Format::Qmkp, "qmkp", &["qmkp"]),
    (Format::Json, "json", &["json"]),
    (Format::Matrix, "matrix", &[]),
    (Format::AdjacencyList, "adjlist", &["adjlist"]),
    (Format::Mps, "mps", &["mps", "qps"]),
    (Format::Coo, "coo", &["coo"]),
    (Format::Dimod, "dimod", &[]),
    (Format::Qbsolv, "qbsolv", &["qubo"]),
    (Format::Mqlib, "mqlib", &[]),
];

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &{
        let mut all = [Self::Json; SPELLINGS.len()];
        let mut position = 0;
        while position < all.len() {
            all[position] = SPELLINGS[position].0;
            position += 1;
        }
        all
    };

    #[doc(hidden)]
    pub const GRAPHS: &[Self] =
        &[Self::Rudy, Self::Dimacs, Self::Metis, Self::MatrixMarket, Self::Csv, Self::Matrix, Self::AdjacencyList];

    /// The name, as `--format` spells it.
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1
    }

    /// The format with this name or this extension, in any case. The error suggests a name that is close.
    pub fn from_name(name: &str) -> Result<Self, Error> {
        let lower = name.to_lowercase();
        let named = SPELLINGS.iter().find(|spelling| spelling.1 == lower).map(|spelling| spelling.0);
        named
            .or_else(|| Self::from_extension(&lower))
            .ok_or_else(|| Error::unknown_name("format", name, &SPELLINGS.map(|s| s.1)))
    }

    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        SPELLINGS.iter().find(|spelling| spelling.2.contains(&extension)).map(|spelling| spelling.0)
    }

    /// Whether files of this format have a mark of their own, as against numbers alone.
    #[doc(hidden)]
    pub fn is_unmistakable(self) -> bool {
        matches!(
            self,
            Self::Dimacs
                | Self::MatrixMarket
                | Self::Qplib
                | Self::Lp
                | Self::Tsplib
                | Self::Json
                | Self::Mps
                | Self::Dimod
                | Self::Qbsolv
        )
    }

    /// Whether files of this format are tables, whose columns can be chosen.
    #[doc(hidden)]
    pub fn has_columns(self) -> bool {
        matches!(self, Self::Csv | Self::Matrix | Self::Coo)
    }
}
