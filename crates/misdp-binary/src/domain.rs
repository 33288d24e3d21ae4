//! A partial assignment, and what the rows force.
//!
//! Each side of a row, and the objective below its cutoff, is a *budget* `f(x) <= limit`. With `xy <= (x + y) / 2` for
//! the products of free variables that have a negative coefficient, and `xy >= 0` for the others, `f` is at least a
//! linear function. Its least value leaves a *room*, and a variable whose dearer value costs more than that is forced.

use std::ops::Range;

use crate::program::{Row, Term, by_variable};

/// Covers the rounding of a room that is updated once for each term, as a share of the terms' mass for each.
const ROUNDING_PER_TERM: f64 = 8.0 * f64::EPSILON;
/// The objective's budget.
const OBJECTIVE: usize = 0;

/// A variable in a budget.
struct Member {
    variable: u32,
    budget: u32,
    /// Its products, each as the other factor's member and the coefficient.
    products: Range<u32>,
}

/// What does not change during a search.
pub(crate) struct Budgets {
    members: Vec<Member>,
    products: Vec<(u32, f64)>,
    of_budget: Vec<Range<usize>>,
    of_variable: Vec<Vec<u32>>,
    /// For each budget, the most that one variable can cost.
    heaviest: Vec<f64>,
    /// The budgets of rows without products.
    linear: Vec<usize>,
    start: State,
}

#[derive(Clone, Default)]
struct State {
    values: Vec<Option<bool>>,
    rooms: Vec<f64>,
    /// For each member, its coefficient in the linear function.
    slopes: Vec<f64>,
}

/// No solution is left.
pub(crate) struct Conflict;

impl Budgets {
    pub(crate) fn new(variables: usize, objective: &[Term], rows: &[Row]) -> Self {
        let mut budgets = Self {
            members: Vec::new(),
            products: Vec::new(),
            of_budget: Vec::new(),
            of_variable: vec![Vec::new(); variables],
            heaviest: Vec::new(),
            linear: Vec::new(),
            start: State { values: vec![None; variables], ..State::default() },
        };
        budgets.add(objective, 1.0, 0.0);
        for row in rows {
            for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)].into_iter().filter(|side| side.1.is_finite()) {
                if row.terms.iter().all(|term| term.0 == term.1) {
                    budgets.linear.push(budgets.of_budget.len());
                }
                budgets.add(&row.terms, sign, sign * side);
            }
        }
        budgets
    }

    fn add(&mut self, terms: &[Term], sign: f64, limit: f64) {
        let (budget, first) = (self.of_budget.len() as u32, self.members.len());
        let both = by_variable(terms);
        let own_terms: Vec<&[Term]> = both.chunk_by(|one, other| one.0 == other.0).collect();
        let member_of = |variable: usize| first + own_terms.partition_point(|own| own[0].0 < variable);
        let mass: f64 = terms.iter().map(|term| term.2.abs()).sum();
        let mut room = limit + ROUNDING_PER_TERM * (terms.len() + 1) as f64 * (mass + limit.abs());
        let mut heaviest: f64 = 0.0;
        for own in &own_terms {
            let (variable, start) = (own[0].0, self.products.len() as u32);
            let mut slope = 0.0;
            for &(_, other, coefficient) in *own {
                if other == variable {
                    slope += sign * coefficient;
                } else {
                    slope += 0.5 * (sign * coefficient).min(0.0);
                    self.products.push((member_of(other) as u32, sign * coefficient));
                }
            }
            room -= slope.min(0.0);
            heaviest = heaviest.max(own.iter().map(|term| term.2.abs()).sum());
            self.of_variable[variable].push(self.members.len() as u32);
            self.members.push(Member {
                variable: variable as u32,
                budget,
                products: start..self.products.len() as u32,
            });
            self.start.slopes.push(slope);
        }
        self.of_budget.push(first..self.members.len());
        self.start.rooms.push(room);
        self.heaviest.push(heaviest);
    }

    fn products_of(&self, member: usize) -> &[(u32, f64)] {
        let range = &self.members[member].products;
        &self.products[range.start as usize..range.end as usize]
    }
}

/// The lengths of the trails.
#[derive(Clone, Copy)]
pub(crate) struct Mark([usize; 3]);

pub(crate) struct Domain<'a> {
    budgets: &'a Budgets,
    state: State,
    /// The objective must stay below this. Its room is counted from 0.
    pub(crate) cutoff: f64,
    assigned: Vec<usize>,
    old_rooms: Vec<(u32, f64)>,
    old_slopes: Vec<(u32, f64)>,
    pending: Vec<u32>,
    is_pending: Vec<bool>,
    pub(crate) work: usize,
}

impl<'a> Domain<'a> {
    /// All budgets await propagation. Of two fixings of one variable, the first counts.
    pub(crate) fn within(budgets: &'a Budgets, fixings: &[(usize, bool)]) -> Self {
        let count = budgets.of_budget.len();
        let mut domain = Self {
            budgets,
            state: budgets.start.clone(),
            cutoff: f64::INFINITY,
            assigned: Vec::new(),
            old_rooms: Vec::new(),
            old_slopes: Vec::new(),
            pending: (1..count as u32).collect(),
            is_pending: vec![true; count],
            work: budgets.members.len(),
        };
        for &(variable, value) in fixings {
            if domain.values()[variable].is_none() {
                domain.assign(variable, value);
            }
        }
        domain
    }

    pub(crate) fn values(&self) -> &[Option<bool>] {
        &self.state.values
    }

    pub(crate) fn assigned(&self) -> usize {
        self.assigned.len()
    }

    /// No completion costs less.
    pub(crate) fn bound(&self) -> f64 {
        -self.state.rooms[OBJECTIVE]
    }

    /// Each variable of the objective with its coefficient in the bound.
    pub(crate) fn slopes(&self) -> impl Iterator<Item = (usize, f64)> {
        let members = self.budgets.of_budget[OBJECTIVE].clone();
        members.map(|member| (self.budgets.members[member].variable as usize, self.state.slopes[member]))
    }

    /// The room of each row without products, and its free variables with their coefficients.
    pub(crate) fn linear_rows(&self) -> impl Iterator<Item = (f64, impl Iterator<Item = (usize, f64)> + Clone)> {
        self.budgets.linear.iter().map(|&budget| {
            let free = self.budgets.of_budget[budget].clone().filter(|&member| self.is_free(member));
            let term = |member: usize| (self.budgets.members[member].variable as usize, self.state.slopes[member]);
            (self.state.rooms[budget], free.map(term))
        })
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark([self.assigned.len(), self.old_rooms.len(), self.old_slopes.len()])
    }

    pub(crate) fn undo(&mut self, Mark([assigned, rooms, slopes]): Mark) {
        for variable in self.assigned.drain(assigned..) {
            self.state.values[variable] = None;
        }
        for (budget, room) in self.old_rooms.drain(rooms..).rev() {
            self.state.rooms[budget as usize] = room;
        }
        for (member, slope) in self.old_slopes.drain(slopes..).rev() {
            self.state.slopes[member as usize] = slope;
        }
        for budget in self.pending.drain(..) {
            self.is_pending[budget as usize] = false;
        }
    }

    fn is_free(&self, member: usize) -> bool {
        self.state.values[self.budgets.members[member].variable as usize].is_none()
    }

    /// Assigns a free variable.
    pub(crate) fn assign(&mut self, variable: usize, value: bool) {
        let budgets = self.budgets;
        self.state.values[variable] = Some(value);
        self.assigned.push(variable);
        for &member in &budgets.of_variable[variable] {
            let (budget, products) = (budgets.members[member as usize].budget, budgets.products_of(member as usize));
            let mut loss = own_loss(self.state.slopes[member as usize], value);
            for &(other, coefficient) in products {
                if self.is_free(other as usize) {
                    let slope = self.state.slopes[other as usize];
                    let (new_slope, product_loss) = after_product(slope, coefficient, value);
                    loss += product_loss;
                    self.old_slopes.push((other, slope));
                    self.state.slopes[other as usize] = new_slope;
                }
            }
            self.work += 1 + products.len();
            if loss > 0.0 || !products.is_empty() {
                let room = &mut self.state.rooms[budget as usize];
                self.old_rooms.push((budget, *room));
                *room -= loss;
                let may_force = *room < budgets.heaviest[budget as usize];
                if may_force && !std::mem::replace(&mut self.is_pending[budget as usize], true) {
                    self.pending.push(budget);
                }
            }
        }
    }

    /// Assigns all that the budgets force.
    pub(crate) fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            while let Some(budget) = self.pending.pop() {
                self.is_pending[budget as usize] = false;
                self.follow(budget as usize, 0.0)?;
                if self.bound() >= self.cutoff {
                    return Err(Conflict);
                }
            }
            let assigned = self.assigned();
            self.follow(OBJECTIVE, self.cutoff)?;
            if self.assigned() == assigned {
                return Ok(());
            }
        }
    }

    fn follow(&mut self, budget: usize, limit: f64) -> Result<(), Conflict> {
        let budgets = self.budgets;
        let members = budgets.of_budget[budget].clone();
        self.work += members.len();
        for member in members {
            let room = limit + self.state.rooms[budget];
            if room < 0.0 || room >= budgets.heaviest[budget] {
                break;
            }
            if self.is_free(member) {
                let losses = self.losses(member);
                if losses[0].max(losses[1]) > room {
                    self.assign(budgets.members[member].variable as usize, losses[0] > losses[1]);
                }
            }
        }
        if limit + self.state.rooms[budget] < 0.0 { Err(Conflict) } else { Ok(()) }
    }

    /// What the values 0 and 1 of a free member would take of its budget's room.
    fn losses(&mut self, member: usize) -> [f64; 2] {
        let products = self.budgets.products_of(member);
        let mut losses = [false, true].map(|value| own_loss(self.state.slopes[member], value));
        for &(other, coefficient) in products.iter().filter(|product| self.is_free(product.0 as usize)) {
            for value in [false, true] {
                losses[usize::from(value)] += after_product(self.state.slopes[other as usize], coefficient, value).1;
            }
        }
        self.work += products.len();
        losses
    }
}

#[inline]
fn own_loss(slope: f64, value: bool) -> f64 {
    let change = if value { slope } else { -slope };
    if change > 0.0 { change } else { 0.0 }
}

/// The slope of a free variable once the other factor of one of its products has this value, and the room that is lost.
#[inline]
fn after_product(slope: f64, coefficient: f64, value: bool) -> (f64, f64) {
    let negative = |number: f64| if number < 0.0 { number } else { 0.0 };
    let half = 0.5 * negative(coefficient);
    let (new_slope, own_half) = if value { (slope - half + coefficient, half) } else { (slope - half, 0.0) };
    (new_slope, negative(new_slope) - negative(slope) - own_half)
}
