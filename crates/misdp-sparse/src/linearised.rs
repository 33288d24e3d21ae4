//! Recognising a partial sign block, which is written as linear rows.
//!
//! An *entry* is a variable whose rows hold at most two others, both binary. For each of their four values the rows
//! leave it an interval, and the objective picks an end. So any linearisation of a product or of a difference is read,
//! whether it has all its rows or only those that the objective needs. The model is a partial block if every row
//! belongs to an entry, and no value of the binaries is forbidden.

use misdp_model::{Domain, Model, Row};

use crate::reading::{BORDER, Function, is_plain};

/// An entry and its two binaries.
const LONGEST_ROW: usize = 3;

#[derive(Clone, Copy)]
enum Role {
    Open,
    /// An entry depends on it.
    Input,
    /// Its binaries, and its value for each pair of theirs.
    Entry([Option<usize>; 2], [f64; 4]),
}

/// Each variable's function, and the variable of each vertex but the border.
pub(crate) fn read(model: &Model) -> Option<(Vec<Function>, Vec<usize>)> {
    let has_only_rows = model.lmis().is_empty() && model.memberships().is_empty();
    if !(has_only_rows && model.rows().iter().all(is_short_and_plain)) {
        return None;
    }
    let roles = roles(model)?;
    let mut tellers = Vec::new();
    let mut vertices = vec![BORDER; roles.len()];
    for (variable, domain) in model.domains().iter().enumerate() {
        // A fixed variable has one value for both signs, so it needs no vertex.
        if !matches!(roles[variable], Role::Entry(..)) && domain.lower() != domain.upper() {
            tellers.push(variable);
            vertices[variable] = tellers.len();
        }
    }
    let function = |(variable, role): (usize, &Role)| match *role {
        Role::Entry(inputs, values) => {
            Function::new(inputs.map(|input| input.map_or(BORDER, |at| vertices[at])), values)
        }
        Role::Open | Role::Input => {
            let [lower, upper] = two_values(model.domains()[variable])?;
            Function::new([vertices[variable], BORDER], [lower, upper, lower, upper])
        }
    };
    Some((roles.iter().enumerate().map(function).collect::<Option<_>>()?, tellers))
}

fn is_short_and_plain(row: &Row) -> bool {
    let are_sides_plain = [row.lower(), row.upper()].into_iter().all(|side| side.is_infinite() || is_plain(side));
    row.terms().len() <= LONGEST_ROW && are_sides_plain && row.terms().iter().all(|term| is_plain(term.1))
}

/// The values of a binary variable, or twice that of a fixed one.
fn two_values(domain: Domain) -> Option<[f64; 2]> {
    let (lower, upper) = (domain.lower(), domain.upper());
    let is_short = lower == upper || domain.is_integer() && upper - lower == 1.0;
    (is_short && is_plain(lower) && lower.fract() == 0.0).then_some([lower, upper])
}

/// `None` if a row belongs to no entry.
fn roles(model: &Model) -> Option<Vec<Role>> {
    let mut columns: Vec<Vec<&Row>> = vec![Vec::new(); model.variable_count()];
    for row in model.rows() {
        row.terms().iter().for_each(|term| columns[term.0.index()].push(row));
    }
    let mut costs = vec![0.0; columns.len()];
    for &(variable, coefficient) in model.objective().terms() {
        costs[variable.index()] = model.sense().sign() * coefficient;
    }

    // A binary with a single neighbour could pass for the entry. The true one is in no fewer rows, and so goes first.
    let mut candidates: Vec<usize> = (0..columns.len()).collect();
    candidates.sort_by_cached_key(|&at| (two_values(model.domains()[at]).is_none(), columns[at].len()));
    let mut roles = vec![Role::Open; columns.len()];
    let mut owned_rows = 0;
    for variable in candidates.into_iter().rev() {
        if matches!(roles[variable], Role::Open)
            && let Some(inputs) = inputs_of(variable, &columns[variable])
            && inputs.iter().flatten().all(|&input| !matches!(roles[input], Role::Entry(..)))
            && let Some(values) = best_values(model, variable, costs[variable], &columns[variable], inputs)
        {
            roles[variable] = Role::Entry(inputs, values);
            inputs.into_iter().flatten().for_each(|input| roles[input] = Role::Input);
            owned_rows += columns[variable].len();
        }
    }
    (owned_rows == model.rows().len()).then_some(roles)
}

/// The other variables of its rows, unless there are more than two.
fn inputs_of(variable: usize, rows: &[&Row]) -> Option<[Option<usize>; 2]> {
    let mut inputs = [None; 2];
    for other in rows.iter().flat_map(|row| row.terms()).map(|term| term.0.index()).filter(|&other| other != variable) {
        *inputs.iter_mut().find(|input| input.is_none_or(|known| known == other))? = Some(other);
    }
    Some(inputs)
}

/// The cheapest value of the entry for each pair of values of its inputs, if there always is one.
fn best_values(model: &Model, entry: usize, cost: f64, rows: &[&Row], inputs: [Option<usize>; 2]) -> Option<[f64; 4]> {
    let domain = model.domains()[entry];
    let [first, second] = inputs.map(|input| input.map_or(Some([0.0; 2]), |at| two_values(model.domains()[at])));
    let (first, second) = (first?, second?);
    let mut values = [0.0; 4];
    for (position, value) in values.iter_mut().enumerate() {
        let (mut lower, mut upper) = (domain.lower(), domain.upper());
        for row in rows {
            let (mut own, mut rest) = (0.0, 0.0);
            for &(variable, coefficient) in row.terms() {
                match variable.index() {
                    index if index == entry => own = coefficient,
                    index if Some(index) == inputs[0] => rest += coefficient * first[position % 2],
                    _ => rest += coefficient * second[position / 2],
                }
            }
            let (least, most) = if own > 0.0 { (row.lower(), row.upper()) } else { (row.upper(), row.lower()) };
            lower = lower.max((least - rest) / own);
            upper = upper.min((most - rest) / own);
        }
        if domain.is_integer() {
            (lower, upper) = (lower.ceil(), upper.floor());
        }
        let cheapest = if cost > 0.0 { lower } else { upper };
        *value = if cost == 0.0 { lower.max(0.0).min(upper) } else { cheapest };
        // A quotient of plain numbers that is plain has not been rounded.
        if lower > upper || !is_plain(*value) {
            return None;
        }
    }
    Some(values)
}
