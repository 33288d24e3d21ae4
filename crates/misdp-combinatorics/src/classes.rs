//! Packings and partitions, written as each object's class.

use std::collections::HashMap;

use misdp_formulations::{Assignment, Lift};

/// The same classes, numbered in order of their first members.
pub fn renumbered(assignment: &[Option<usize>]) -> Vec<Option<usize>> {
    let mut numbers = HashMap::new();
    let mut renumber = |class: usize| {
        let next = numbers.len();
        *numbers.entry(class).or_insert(next)
    };
    assignment.iter().map(|class| class.map(&mut renumber)).collect()
}

/// A partition as a packing that leaves nothing out.
pub fn as_packing(classes: &[usize]) -> Vec<Option<usize>> {
    classes.iter().copied().map(Some).collect()
}

/// A partition's classes, numbered in order of their first members, and how many there are.
pub fn compacted(classes: &[usize]) -> (Vec<usize>, usize) {
    let classes: Vec<usize> = renumbered(&as_packing(classes)).into_iter().flatten().collect();
    let count = classes.iter().max().map_or(0, |last| last + 1);
    (classes, count)
}

/// A subset as a packing with one class.
pub fn as_one_class(chosen: &[bool]) -> Vec<Option<usize>> {
    chosen.iter().map(|chosen| chosen.then_some(0)).collect()
}

/// The total weight of each class.
pub fn class_loads(assignment: &[Option<usize>], weights: &[f64], classes: usize) -> Vec<f64> {
    let mut loads = vec![0.0; classes];
    for (class, weight) in assignment.iter().zip(weights) {
        if let Some(class) = *class {
            loads[class] += weight;
        }
    }
    loads
}

/// A formulation over partitions into classes that are alike, whose points are each object's class.
pub fn over_partitions(lift: Lift<Assignment>) -> Lift<Vec<usize>> {
    lift.map(
        |classes: &Vec<usize>| Some(as_packing(&compacted(classes).0)),
        |packing| packing.into_iter().flatten().collect(),
    )
}
