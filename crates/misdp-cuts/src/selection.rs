//! Of the cuts that a round found, only the deep and unlike ones are worth a row.

use crate::cut::Cut;

/// Of two cuts with a larger cosine, only the deeper is taken.
const MOST_COSINE: f64 = 0.99;

/// Up to `most` cuts, the deepest first, leaving out those nearly parallel to one already taken.
pub fn select(cuts: Vec<Cut>, point: &[f64], least_depth: f64, most: usize) -> Vec<Cut> {
    let mut open: Vec<(f64, Cut)> = cuts.into_iter().map(|cut| (cut.depth(point), cut)).collect();
    open.retain(|(depth, _)| *depth > least_depth);
    open.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut chosen = Vec::new();
    let mut dense = vec![0.0; point.len()];
    while chosen.len() < most
        && let Some((_, cut)) = open.pop()
    {
        cut.row.terms().iter().for_each(|&(variable, value)| dense[variable] = value);
        open.retain(|(_, other)| other.row.activity(&dense) < MOST_COSINE * other.norm * cut.norm);
        cut.row.terms().iter().for_each(|&(variable, _)| dense[variable] = 0.0);
        chosen.push(cut);
    }
    chosen
}
