//! The candidates that the enumeration oracles visit.

/// Visits every word of this length in which the digit after `prefix` is below `radix(prefix)`.
pub fn for_each_word(length: usize, radix: impl Fn(&[usize]) -> usize, mut visit: impl FnMut(&[usize])) {
    let mut word = vec![0; length];
    loop {
        visit(&word);
        let Some(place) = (0..length).rev().find(|&place| word[place] + 1 < radix(&word[..place])) else { return };
        word[place] += 1;
        word[place + 1..].fill(0);
    }
}

/// Visits each partition into at most `classes` unlabelled classes once.
pub fn for_each_partition(objects: usize, classes: usize, visit: &mut dyn FnMut(Vec<usize>)) {
    let radix = |prefix: &[usize]| prefix.iter().max().map_or(1, |last| last + 2).min(classes);
    for_each_word(objects, radix, |word| visit(word.to_vec()));
}

/// Visits each way to put objects into labelled classes or to leave them out.
pub fn for_each_packing(objects: usize, classes: usize, visit: &mut dyn FnMut(Vec<Option<usize>>)) {
    for_each_word(objects, |_| classes + 1, |word| visit(word.iter().map(|digit| digit.checked_sub(1)).collect()));
}

/// Visits each binary vector.
pub fn for_each_subset(length: usize, visit: &mut dyn FnMut(Vec<bool>)) {
    for_each_word(length, |_| 2, |word| visit(word.iter().map(|&digit| digit == 1).collect()));
}
