//! The engines that a caller can ask for.

use std::fmt;

/// What solves the relaxations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineChoice {
    /// Whichever suits the model's structure.
    #[default]
    Auto,
    /// The low-rank engine, for models with a sign block.
    LowRank,
    /// The alternating direction method of multipliers.
    Admm,
    /// The interior-point method.
    Ipm,
    /// Linear programs that approximate the blocks from outside.
    Lp,
    /// SCS, with the feature `scs`.
    Scs,
    /// Clarabel, with the feature `clarabel`.
    Clarabel,
}

impl EngineChoice {
    /// Every choice, whether or not its feature is enabled.
    pub const ALL: &[Self] = &[Self::Auto, Self::LowRank, Self::Admm, Self::Ipm, Self::Lp, Self::Scs, Self::Clarabel];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::LowRank => "low-rank",
            Self::Admm => "admm",
            Self::Ipm => "ipm",
            Self::Lp => "lp",
            Self::Scs => "scs",
            Self::Clarabel => "clarabel",
        }
    }
}

impl fmt::Display for EngineChoice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
