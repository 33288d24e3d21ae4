//! The options that a file cannot hold.

use misdp_model::Sense;
use misdp_readers::{Error, Format, Repeats, Vartype};

/// What the command line adds to a file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(crate) problem: Option<String>,
    pub(crate) format: Option<Format>,
    pub(crate) classes: Option<usize>,
    pub(crate) sizes: Option<Vec<usize>>,
    pub(crate) exactly: bool,
    pub(crate) values: Option<Vec<f64>>,
    pub(crate) repeats: Option<Repeats>,
    pub(crate) sense: Option<Sense>,
    pub(crate) vartype: Option<Vartype>,
    pub(crate) imbalance: Option<f64>,
    pub(crate) fixed: Vec<(String, f64)>,
}

impl ReadOptions {
    /// No options: the file must say what it holds.
    pub fn new() -> Self {
        Self::default()
    }

    /// The problem's name (`--problem`).
    #[must_use]
    pub fn problem(self, name: impl Into<String>) -> Self {
        Self { problem: Some(name.into()), ..self }
    }

    /// The file's format (`--format`).
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The number of classes (`-k`).
    #[must_use]
    pub fn classes(self, classes: usize) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// The classes' sizes (`--sizes`).
    #[must_use]
    pub fn sizes(self, sizes: impl Into<Vec<usize>>) -> Self {
        Self { sizes: Some(sizes.into()), ..self }
    }

    /// Whether every class must be used (`--exactly`).
    #[must_use]
    pub fn exactly(self, exactly: bool) -> Self {
        Self { exactly, ..self }
    }

    /// The values that a missing entry of a matrix may take (`--values`).
    #[must_use]
    pub fn values(self, values: impl Into<Vec<f64>>) -> Self {
        Self { values: Some(values.into()), ..self }
    }

    /// What to make of repeated edges (`--repeats`).
    #[must_use]
    pub fn repeats(self, repeats: Repeats) -> Self {
        Self { repeats: Some(repeats), ..self }
    }

    /// The direction of optimisation, in place of the file's or the problem's own (`--maximize`, `--minimize`).
    #[must_use]
    pub fn sense(self, sense: Sense) -> Self {
        Self { sense: Some(sense), ..self }
    }

    /// The values of a QUBO's variables, where the file does not say (`--vartype`).
    #[must_use]
    pub fn vartype(self, vartype: Vartype) -> Self {
        Self { vartype: Some(vartype), ..self }
    }

    /// Balances a partition by vertex weight: a class may exceed its share by this fraction (`--imbalance`).
    #[must_use]
    pub fn imbalance(self, imbalance: f64) -> Self {
        Self { imbalance: Some(imbalance), ..self }
    }

    /// Fixes the class of a vertex or the place of a facility, both counted from 1, or the value of a variable (`--fix`).
    /// `name` is the file's own name or number.
    #[must_use]
    pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// The options that were given and belong to some problems only.
    pub(crate) fn given(&self) -> impl Iterator<Item = Flag> {
        let flags = [
            (Flag::Classes, self.classes.is_some()),
            (Flag::Sizes, self.sizes.is_some()),
            (Flag::Exactly, self.exactly),
            (Flag::Values, self.values.is_some()),
            (Flag::Vartype, self.vartype.is_some()),
            (Flag::Imbalance, self.imbalance.is_some()),
            (Flag::Fix, !self.fixed.is_empty()),
        ];
        flags.into_iter().filter_map(|(flag, given)| given.then_some(flag))
    }
}

/// An option that belongs to some problems only.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flag {
    Classes,
    Sizes,
    Exactly,
    Values,
    Vartype,
    Imbalance,
    Fix,
    Maximize,
    Minimize,
}

impl Flag {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classes => "-k",
            Self::Sizes => "--sizes",
            Self::Exactly => "--exactly",
            Self::Values => "--values",
            Self::Vartype => "--vartype",
            Self::Imbalance => "--imbalance",
            Self::Fix => "--fix",
            Self::Maximize => "--maximize",
            Self::Minimize => "--minimize",
        }
    }

    pub(crate) fn of_sense(sense: Sense) -> Self {
        if sense == Sense::Maximize { Self::Maximize } else { Self::Minimize }
    }

    /// The flag's value, which this problem cannot do without.
    pub(crate) fn required<T>(self, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| Error::invalid(self.name(), "is missing, and this problem needs it"))
    }
}
