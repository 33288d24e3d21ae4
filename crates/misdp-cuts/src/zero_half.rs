//! Zero-half cuts (Caprara and Fischetti): half a sum of integer rows, rounded.
//!
//! With each variable measured from its nearer bound, such a cut is violated when the sum's right side is odd and the
//! rows' slacks plus the distances of the variables with odd coefficients add up to less than one. Gaussian
//! elimination modulo 2 clears the variables that are furthest from their bounds first. For the travelling salesman
//! problem this finds blossom and comb inequalities.

use misdp_relax::Row;

use crate::cut::{Cut, Reason};
use crate::domains::Domains;
use crate::draft::Draft;

/// A slack, or a distance from a bound, below this is none.
const TIGHT: f64 = 1e-6;
/// A sum is worth rounding if its slack is below this.
const LARGEST_SLACK: f64 = 0.9;
/// The most sums that one call rounds.
const MOST_SUMS: usize = 80;

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Parity {
    /// One bit for each variable off its bounds, then one for each candidate row in the sum.
    bits: Vec<u64>,
    is_odd: bool,
}

fn ones(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter().enumerate().flat_map(|(word, &bits)| {
        let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(move |bits| 64 * word + bits.trailing_zeros() as usize)
    })
}

/// Adds the cuts of the most promising sums of `rows`, which must hold exactly.
pub fn zero_half_cuts(rows: &[Row], domains: Domains<'_>, point: &[f64], cuts: &mut Vec<Cut>) {
    for sum in odd_sums(rows, domains, point) {
        let draft = Draft::combine(sum.iter().map(|&(row, sign)| (sign, &rows[row])), point.len());
        let cut = draft.round(2.0, domains, point, Reason::ZeroHalf { rows: sum.len() });
        cuts.extend(cut.map(|cut| Cut { weights: sum.iter().map(|&(row, sign)| (row, 0.5 * sign)).collect(), ..cut }));
    }
}

/// The most promising sums, each as pairs of a row's index and the weight 1 (lower side) or -1 (upper side).
fn odd_sums(rows: &[Row], domains: Domains<'_>, point: &[f64]) -> Vec<Vec<(usize, f64)>> {
    let nearer = |variable: usize| {
        let (lower, upper) = (domains.lower[variable], domains.upper[variable]);
        if point[variable] - lower <= upper - point[variable] { lower } else { upper }
    };
    let distance = |variable: usize| (point[variable] - nearer(variable)).abs().min(1.0);
    let mut moved: Vec<usize> = (0..point.len()).filter(|&at| domains.integer[at] && distance(at) > TIGHT).collect();
    moved.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let mut bit_of = vec![usize::MAX; point.len()];
    moved.iter().enumerate().for_each(|(bit, &variable)| bit_of[variable] = bit);

    let is_whole = |value: f64| value == (value as i32) as f64;
    let mut candidates: Vec<(f64, usize, f64)> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        if row.terms().iter().all(|&(variable, value)| domains.integer[variable] && is_whole(value)) {
            let activity = row.activity(point);
            let (above, below) = (activity - row.lower(), row.upper() - activity);
            let (slack, sign, side) =
                if above <= below { (above, 1.0, row.lower()) } else { (below, -1.0, row.upper()) };
            candidates.extend((slack < LARGEST_SLACK && is_whole(side)).then_some((slack.max(0.0), index, sign)));
        }
    }
    // Tight and short rows come first, so that they become the pivots.
    candidates.sort_by_key(|&(slack, index, _)| ((slack / TIGHT) as u64, rows[index].terms().len()));
    let costs: Vec<f64> = moved.iter().map(|&at| distance(at)).chain(candidates.iter().map(|row| row.0)).collect();
    let mut sums: Vec<Parity> = Vec::with_capacity(candidates.len());
    for (place, &(_, index, sign)) in candidates.iter().enumerate() {
        let row = &rows[index];
        let side = if sign > 0.0 { row.lower() } else { row.upper() };
        let mut sum = Parity { bits: vec![0; costs.len().div_ceil(64)], is_odd: side as i64 & 1 == 1 };
        let mut set = |bit: usize| sum.bits[bit / 64] |= 1 << (bit % 64);
        set(moved.len() + place);
        for &(variable, _) in row.terms().iter().filter(|term| term.1 as i64 & 1 == 1) {
            sum.is_odd ^= nearer(variable) as i64 & 1 == 1;
            if bit_of[variable] != usize::MAX {
                set(bit_of[variable]);
            }
        }
        sums.push(sum);
    }

    let mut found: Vec<(f64, Vec<usize>)> = Vec::new();
    let mut consider = |sum: &Parity| {
        let add = |slack: f64, bit: usize| Some(slack + costs[bit]).filter(|&slack| slack < LARGEST_SLACK);
        if let Some(slack) = sum.is_odd.then(|| ones(&sum.bits).try_fold(0.0, add)).flatten() {
            let members: Vec<usize> = ones(&sum.bits).filter_map(|bit| bit.checked_sub(moved.len())).collect();
            let length: usize = members.iter().map(|&place| rows[candidates[place].1].terms().len()).sum();
            found.push(((1.0 - slack) / (length as f64).sqrt(), members));
        }
    };
    sums.iter().for_each(&mut consider);
    let mut is_pivot = vec![false; sums.len()];
    for bit in 0..moved.len() {
        let has_bit = |sum: &Parity| sum.bits[bit / 64] >> (bit % 64) & 1 == 1;
        let Some(pivot) = (0..sums.len()).find(|&at| !is_pivot[at] && has_bit(&sums[at])) else { continue };
        is_pivot[pivot] = true;
        let source = sums[pivot].clone();
        for (_, sum) in sums.iter_mut().enumerate().filter(|(at, sum)| *at != pivot && has_bit(sum)) {
            sum.bits.iter_mut().zip(&source.bits).for_each(|(word, other)| *word ^= other);
            sum.is_odd ^= source.is_odd;
            consider(sum);
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    found.dedup_by(|a, b| a.1 == b.1);
    let weighted = |members: Vec<usize>| members.into_iter().map(|at| (candidates[at].1, candidates[at].2)).collect();
    found.into_iter().take(MOST_SUMS).map(|(_, members)| weighted(members)).collect()
}
