//! A quadratic program in binary variables, stored for quick flips.

use std::ops::Range;

/// `coefficient * x[first] * x[second]`, which is linear if the two are the same.
pub(crate) type Term = (usize, usize, f64);

/// `lower <= sum of terms <= upper`, with sides that are widened by the rounding in the data.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) terms: Vec<Term>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// The terms sorted by their first variable, with each product once for each of its two.
pub(crate) fn by_variable(terms: &[Term]) -> Vec<Term> {
    let mirrored = terms.iter().filter(|term| term.0 != term.1).map(|term| (term.1, term.0, term.2));
    let mut both: Vec<Term> = terms.iter().copied().chain(mirrored).collect();
    both.sort_by_key(|term| term.0);
    both
}

/// A row in units of its typical coefficient.
pub(crate) struct Limits {
    lower: f64,
    upper: f64,
    /// Each variable of the row, with the position of the row among that variable's incidences.
    pub(crate) members: Vec<(u32, u32)>,
}

impl Limits {
    #[inline]
    pub(crate) fn violation(&self, activity: f64) -> f64 {
        let excess = if activity < self.lower { self.lower - activity } else { activity - self.upper };
        if excess > 0.0 { excess } else { 0.0 }
    }
}

/// The terms of one variable in one row.
pub(crate) struct Incidence {
    pub(crate) row: usize,
    linear: f64,
    pub(crate) products: Range<u32>,
}

pub(crate) struct Program {
    pub(crate) linear_costs: Vec<f64>,
    /// A symmetric matrix with zero diagonal, row by row.
    pair_costs: Vec<f64>,
    pub(crate) rows: Vec<Limits>,
    /// For each variable.
    pub(crate) incidences: Vec<Vec<Incidence>>,
    /// For each variable, the number of its terms in all rows.
    pub(crate) sizes: Vec<usize>,
    products: Vec<(usize, f64)>,
    /// The value of each variable that a row of its own fixes.
    pub(crate) fixed: Vec<Option<bool>>,
    pub(crate) free: Vec<usize>,
}

impl Program {
    pub(crate) fn new(variables: usize, objective: &[Term], rows: &[Row]) -> Self {
        let mut program = Self {
            linear_costs: vec![0.0; variables],
            pair_costs: vec![0.0; variables * variables],
            rows: Vec::new(),
            incidences: (0..variables).map(|_| Vec::new()).collect(),
            sizes: vec![0; variables],
            products: Vec::new(),
            fixed: vec![None; variables],
            free: Vec::new(),
        };
        for &(first, second, cost) in objective {
            if first == second {
                program.linear_costs[first] += cost;
            } else {
                program.pair_costs[first * variables + second] += cost;
                program.pair_costs[second * variables + first] += cost;
            }
        }
        for row in rows.iter().filter(|row| !row.terms.is_empty()) {
            program.add_row(row);
        }
        program.free = (0..variables).filter(|&variable| program.fixed[variable].is_none()).collect();
        program
    }

    fn add_row(&mut self, row: &Row) {
        let mass: f64 = row.terms.iter().map(|term| term.2.abs()).sum();
        let unit = mass / row.terms.len() as f64;
        let mut limits = Limits { lower: row.lower / unit, upper: row.upper / unit, members: Vec::new() };
        if let [(first, second, coefficient)] = row.terms[..]
            && first == second
        {
            let [allows_zero, allows_one] = [0.0, coefficient / unit].map(|value| limits.violation(value) == 0.0);
            if allows_zero != allows_one {
                self.fixed[first] = Some(allows_one);
            }
        }

        for own in by_variable(&row.terms).chunk_by(|one, other| one.0 == other.0) {
            let variable = own[0].0;
            let linear = own.iter().filter(|term| term.1 == variable).map(|term| term.2 / unit).sum();
            let start = self.products.len() as u32;
            self.products.extend(own.iter().filter(|term| term.1 != variable).map(|term| (term.1, term.2 / unit)));
            self.sizes[variable] += own.len();
            let incidences = &mut self.incidences[variable];
            limits.members.push((variable as u32, incidences.len() as u32));
            incidences.push(Incidence { row: self.rows.len(), linear, products: start..self.products.len() as u32 });
        }
        self.rows.push(limits);
    }

    pub(crate) fn variables(&self) -> usize {
        self.linear_costs.len()
    }

    #[inline]
    pub(crate) fn pair_costs(&self, variable: usize) -> &[f64] {
        &self.pair_costs[variable * self.variables()..][..self.variables()]
    }

    /// What a variable adds to a row if it is 1, given the others.
    #[inline]
    pub(crate) fn contribution(&self, incidence: &Incidence, point: &[bool]) -> f64 {
        let products = &self.products[incidence.products.start as usize..incidence.products.end as usize];
        products.iter().fold(incidence.linear, |sum, &(other, value)| sum + value * f64::from(point[other]))
    }
}
