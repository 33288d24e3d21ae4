//! What is decided at a node: which points are merged, kept apart, present or absent, and how many classes there are.

use serde::{Deserialize, Serialize};

use crate::problem::Packing;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Presence {
    Optional,
    Present,
    Absent,
}

/// Merged points form a *group*, named by its least point, its *leader*. A group of several points is present.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Domain {
    leaders: Vec<u32>,
    /// Kept up to date for leaders only, as is `apart`.
    presence: Vec<Presence>,
    /// One row of bits for each point.
    apart: Vec<u64>,
    fewest_classes: usize,
    most_classes: usize,
    empty: bool,
}

impl Domain {
    pub(crate) fn new(points: usize, fewest_classes: usize, most_classes: usize) -> Self {
        Self {
            leaders: (0..points as u32).collect(),
            presence: vec![Presence::Optional; points],
            apart: vec![0; points * points.div_ceil(64)],
            fewest_classes,
            most_classes,
            empty: fewest_classes > most_classes,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        5 * self.leaders.len() + 8 * self.apart.len()
    }

    pub(crate) fn points(&self) -> usize {
        self.leaders.len()
    }

    /// Whether the decisions contradict each other.
    pub(crate) fn is_empty(&self) -> bool {
        self.empty
    }

    pub(crate) fn clear(&mut self) {
        self.empty = true;
    }

    /// The least value of `K`. It bounds the cost; a packing may use fewer classes.
    pub(crate) fn fewest_classes(&self) -> usize {
        self.fewest_classes
    }

    pub(crate) fn most_classes(&self) -> usize {
        self.most_classes
    }

    pub(crate) fn limit_classes(&mut self, fewest: usize, most: usize) {
        (self.fewest_classes, self.most_classes) = (self.fewest_classes.max(fewest), self.most_classes.min(most));
        self.empty |= self.fewest_classes > self.most_classes;
    }

    #[inline]
    pub(crate) fn leader(&self, point: usize) -> usize {
        self.leaders[point] as usize
    }

    #[inline]
    pub(crate) fn presence(&self, point: usize) -> Presence {
        self.presence[self.leader(point)]
    }

    #[inline]
    pub(crate) fn is_present(&self, point: usize) -> bool {
        self.presence(point) == Presence::Present
    }

    /// The leaders of the groups that are not absent, in increasing order.
    pub(crate) fn groups(&self) -> Vec<usize> {
        (0..self.points())
            .filter(|&point| self.leader(point) == point && self.presence[point] != Presence::Absent)
            .collect()
    }

    /// Whether two leaders are kept apart.
    #[inline]
    pub(crate) fn are_apart(&self, first: usize, second: usize) -> bool {
        self.apart[first * self.points().div_ceil(64) + second / 64] >> (second % 64) & 1 == 1
    }

    /// The entry `Y_ij`, if it is decided.
    #[inline]
    pub(crate) fn entry(&self, first: usize, second: usize) -> Option<bool> {
        let (first, second) = (self.leader(first), self.leader(second));
        match (self.presence[first], self.presence[second]) {
            (Presence::Absent, _) | (_, Presence::Absent) => Some(false),
            (Presence::Present, _) if first == second => Some(true),
            _ => self.are_apart(first, second).then_some(false),
        }
    }

    /// Decides the entry `Y_ij`, and tells whether that was news.
    pub(crate) fn decide(&mut self, first: usize, second: usize, value: bool) -> bool {
        if let Some(known) = self.entry(first, second) {
            self.empty |= known != value;
            return false;
        }
        let (first, second) = (self.leader(first), self.leader(second));
        let (low, high) = (first.min(second), first.max(second));
        if low == high {
            self.presence[low] = if value { Presence::Present } else { Presence::Absent };
        } else if value {
            self.presence[low] = Presence::Present;
            for point in 0..self.points() {
                if self.leader(point) == high {
                    self.leaders[point] = low as u32;
                } else if self.are_apart(high, point) {
                    self.separate(low, point);
                }
            }
        } else {
            self.separate(low, high);
        }
        true
    }

    fn separate(&mut self, first: usize, second: usize) {
        let words = self.points().div_ceil(64);
        self.apart[first * words + second / 64] |= 1 << (second % 64);
        self.apart[second * words + first / 64] |= 1 << (first % 64);
    }

    /// Whether the packing agrees with every decision, given that it is charged for `classes` classes.
    pub(crate) fn contains(&self, packing: &Packing, classes: usize) -> bool {
        let agrees = |i: usize, j: usize| self.entry(i, j).is_none_or(|value| value == packing.joins(i, j));
        !self.empty
            && (self.fewest_classes..=self.most_classes).contains(&classes)
            && (0..self.points()).all(|i| (0..=i).all(|j| agrees(i, j)))
    }
}
