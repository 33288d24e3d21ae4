//! Sorting rows in the products of signs by what the engine can make of them.
//!
//! A row on three indices forbids some of their four patterns. A linear row, or a square that must vanish, is a
//! [`Form`], whose products with the signs (Lemma 1, and Sherali and Adams's technique) the engine handles at once.
//! Rows that merely state such products are left out. Many inequalities on four indices each are read as
//! [patterns](crate::patterns). The rest stay rows.

use misdp_lowrank::internal::{Form, FormKind, PairRow, Signed};
use misdp_model::tolerance::FINEST_ROW;

use misdp_structure::sign::DATA_ERROR;

use crate::patterns::{Clause, Tables, is_violated};

#[derive(Default)]
pub(crate) struct Constraints {
    pub(crate) clauses: Vec<Clause>,
    pub(crate) forms: Vec<Form>,
    pub(crate) rows: Vec<PairRow>,
}

impl Constraints {
    pub(crate) fn classify(order: usize, clauses: Vec<Clause>, rows: impl Iterator<Item = PairRow>) -> Self {
        let mut sorted = Self { clauses, ..Self::default() };
        let (mut short, mut long) = (Vec::new(), Vec::new());
        for row in rows {
            match support(&row)[..] {
                [] => sorted.forbid(&row, [0, 0, 0]),
                [first, second] => sorted.forbid(&row, [first, second, second]),
                [first, second, third] => sorted.forbid(&row, [first, second, third]),
                [a, b, c, d] if row.lower != row.upper => short.push((row, [a, b, c, d])),
                _ => long.push(normalized(row)),
            }
        }
        // A form costs the engine as much as a row of the matrix, so that is for a few rows only.
        let mut tables = Tables::default();
        if short.len() > order {
            short.iter().for_each(|(row, indices)| tables.forbid(row, *indices));
        } else {
            long.extend(short.into_iter().map(|(row, _)| normalized(row)));
        }
        for row in joined(long) {
            let forms = linear_forms(&row, order).or_else(|| vanishing_square(&row, order).map(|form| vec![form]));
            match forms {
                Some(forms) => forms.into_iter().for_each(|form| sorted.add_form(form)),
                None => sorted.rows.push(row),
            }
        }
        let Self { forms, rows, .. } = &mut sorted;
        rows.retain(|row| !forms.iter().any(|form| is_product_of(row, form)));
        tables.restate(&mut sorted.clauses, &mut sorted.rows);
        sorted
    }

    /// Adds a clause for each pattern of signs on these indices that violates the row.
    fn forbid(&mut self, row: &PairRow, indices: [usize; 3]) {
        for pattern in 0..4 {
            let clause = [0, 1, 2].map(|at| Signed::new(indices[at], pattern >> at & 1 == 1));
            if is_violated(row, &clause) {
                self.clauses.push(clause);
            }
        }
    }

    fn add_form(&mut self, form: Form) {
        let is_same = |known: &Form| {
            let lead = form.coefficients.iter().position(|&entry| entry != 0.0).unwrap_or(0);
            let ratio = known.coefficients[lead] / form.coefficients[lead];
            let parallel =
                known.coefficients.iter().zip(&form.coefficients).all(|(&old, &new)| is_near(old, ratio * new));
            known.kind == FormKind::Zero && ratio != 0.0 && parallel
        };
        if !self.forms.iter().any(is_same) {
            self.forms.push(form);
        }
    }
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= DATA_ERROR * (one.abs() + other.abs())
}

fn support(row: &PairRow) -> Vec<usize> {
    let mut indices: Vec<usize> = row.terms.iter().flat_map(|term| [term.0, term.1]).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// The row with a positive first coefficient.
fn normalized(mut row: PairRow) -> PairRow {
    if row.terms[0].2 < 0.0 {
        row.terms.iter_mut().for_each(|term| term.2 = -term.2);
        (row.lower, row.upper) = (-row.upper, -row.lower);
    }
    row
}

/// Joins parallel rows, so that an equation written as two inequalities is one again. Drops rows that always hold.
fn joined(mut rows: Vec<PairRow>) -> Vec<PairRow> {
    let shape = |row: &PairRow| -> Vec<_> {
        row.terms.iter().map(|term| (term.0, term.1, ((term.2 / row.terms[0].2) as f32).to_bits())).collect()
    };
    rows.sort_by_cached_key(shape);
    rows.dedup_by(|later, kept| {
        let ratio = kept.terms[0].2 / later.terms[0].2;
        let matches = |(a, b): (&(usize, usize, f64), &(usize, usize, f64))| {
            (a.0, a.1) == (b.0, b.1) && is_near(a.2, ratio * b.2)
        };
        let parallel = kept.terms.len() == later.terms.len() && kept.terms.iter().zip(&later.terms).all(matches);
        if parallel {
            (kept.lower, kept.upper) = (kept.lower.max(ratio * later.lower), kept.upper.min(ratio * later.upper));
            kept.error = 3.0 * kept.error.max(ratio * later.error);
        }
        parallel
    });
    rows.retain_mut(|row| {
        let reach: f64 = row.terms.iter().map(|term| term.2.abs()).sum();
        if (row.upper - row.lower).abs() <= row.error {
            (row.upper, row.error) = (row.lower, 2.0 * row.error);
        } else {
            row.lower = if row.lower <= -reach { f64::NEG_INFINITY } else { row.lower };
            row.upper = if row.upper >= reach { f64::INFINITY } else { row.upper };
        }
        row.lower.is_finite() || row.upper.is_finite()
    });
    rows
}

/// The forms of a row whose terms all share an index. For an inequality that index has to be the border.
fn linear_forms(row: &PairRow, order: usize) -> Option<Vec<Form>> {
    let is_centre = |index: usize| row.terms.iter().all(|term| term.0 == index || term.1 == index);
    let centre = [row.terms[0].1, row.terms[0].0].into_iter().find(|&index| is_centre(index))?;
    let form = |kind: FormKind, side: f64, sign: f64| {
        let mut coefficients = vec![0.0; order];
        row.terms.iter().for_each(|term| coefficients[term.0 + term.1 - centre] = sign * term.2);
        coefficients[centre] = -sign * side;
        Form { kind, coefficients, error: 2.0 * row.error }
    };
    if row.lower == row.upper {
        return Some(vec![form(FormKind::Zero, row.lower, 1.0)]);
    }
    let sides = [(row.lower, 1.0), (row.upper, -1.0)].into_iter().filter(|side| side.0.is_finite());
    (centre == 0).then(|| sides.map(|(side, sign)| form(FormKind::Nonnegative, side, sign)).collect())
}

fn coefficient(row: &PairRow, one: usize, other: usize) -> f64 {
    let found = row.terms.binary_search_by_key(&(one.max(other), one.min(other)), |term| (term.0, term.1));
    found.map_or(0.0, |at| row.terms[at].2)
}

/// The equation `u'z = 0`, if the row says that `(u'z)^2` is at most zero.
fn vanishing_square(row: &PairRow, order: usize) -> Option<Form> {
    let indices = support(row);
    (2 * row.terms.len() == indices.len() * (indices.len() - 1)).then_some(())?;
    // With u_p = 1, the terms are scale * u_i u_j, and the activity is scale * ((u'z)^2 - u'u) / 2.
    let (p, q, r) = (indices[0], indices[1], indices[2]);
    let scale = coefficient(row, p, q) * coefficient(row, p, r) / coefficient(row, q, r);
    let mut vector = vec![0.0; order];
    indices.iter().for_each(|&index| vector[index] = if index == p { 1.0 } else { coefficient(row, p, index) / scale });
    row.terms.iter().all(|&(i, j, value)| is_near(value, scale * vector[i] * vector[j])).then_some(())?;
    let side = if scale > 0.0 { row.upper } else { row.lower };
    let largest_square = 2.0 * side / scale + vector.iter().map(|entry| entry * entry).sum::<f64>();
    let error = 8.0 * row.error / scale.abs();
    (largest_square.abs() <= error).then(|| Form {
        kind: FormKind::Zero,
        coefficients: vector,
        error: (2.0 * error).sqrt(),
    })
}

/// Whether the row says no more than the form does of `(u'z)(w'z)`, for some `w`.
fn is_product_of(row: &PairRow, form: &Form) -> bool {
    let u = &form.coefficients;
    let used: Vec<usize> = (0..u.len()).filter(|&index| u[index] != 0.0).collect();
    let [p, q, r, ..] = used[..] else { return false };
    if row.terms.iter().any(|term| u[term.0] == 0.0 && u[term.1] == 0.0) {
        return false;
    }
    // The term (i, j) is u_i w_j + u_j w_i; three of them give w_p, and those at p give the rest.
    let at_p = (u[q] * coefficient(row, p, r) + u[r] * coefficient(row, p, q) - u[p] * coefficient(row, q, r))
        / (2.0 * u[q] * u[r]);
    let w: Vec<f64> =
        (0..u.len()).map(|j| if j == p { at_p } else { (coefficient(row, p, j) - u[j] * at_p) / u[p] }).collect();
    let mut terms = row.terms.iter().peekable();
    let mut miss = 0.0;
    for (i, j) in (0..u.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let term = terms.next_if(|term| (term.0, term.1) == (i, j)).map_or(0.0, |term| term.2);
        miss += (term - u[i] * w[j] - u[j] * w[i]).abs();
    }
    // The activity is the product less u'w. For an inequality the product has a sign if w_0 outweighs the rest of w.
    let vanishing = -u.iter().zip(&w).map(|(a, b)| a * b).sum::<f64>();
    let rest = w[1..].iter().map(|entry| entry.abs()).sum::<f64>() * (1.0 - FINEST_ROW);
    let holds_elsewhere = form.kind == FormKind::Zero
        || (w[0] >= rest && row.upper == f64::INFINITY)
        || (-w[0] >= rest && row.lower == f64::NEG_INFINITY);
    miss <= row.error && holds_elsewhere && (row.lower - row.error..=row.upper + row.error).contains(&vanishing)
}
