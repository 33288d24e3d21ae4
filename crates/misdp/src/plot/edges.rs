//! What a solution makes of a graph's edges. Those between two classes are the cut, and are drawn strongest.

use super::svg::{INK, MUTED, class_colour};

/// Two ends and a weight.
pub(super) type Edge = (usize, usize, f64);

/// In the order of drawing, so that the cut lies on top.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// An end is in no class.
    LeftOut,
    Within(usize),
    Cut,
}

impl Role {
    pub(super) fn of(&(first, second, _): &Edge, classes: &[Option<usize>]) -> Self {
        match (classes[first], classes[second]) {
            (Some(class), Some(other)) if class == other => Self::Within(class),
            (Some(_), Some(_)) => Self::Cut,
            _ => Self::LeftOut,
        }
    }

    pub(super) fn colour(self) -> String {
        match self {
            Self::LeftOut => MUTED.into(),
            Self::Within(class) => class_colour(class),
            Self::Cut => INK.into(),
        }
    }

    /// The share of full opacity.
    pub(super) fn strength(self) -> f64 {
        if self == Self::Cut { 1.0 } else { 0.6 }
    }
}

/// The end of a caption.
pub(super) fn summary(edges: &[Edge], classes: &[Option<usize>]) -> String {
    match edges.iter().filter(|edge| Role::of(edge, classes) == Role::Cut).count() {
        0 => String::new(),
        cut => format!("; black edges join two classes ({cut} of {})", edges.len()),
    }
}
