//! The least cost of a narrow graph by the transfer-matrix method: dynamic programming along one order of the vertices.
//!
//! Each open vertex has a *slot*. A [`Table`] holds, for all signs in the slots, the least cost of the edges at the
//! vertices that have been passed. Passing one more is a single walk over the table, in place.

use crate::layers::narrow_orders;
use crate::table::{Entry, LEAST_SLOTS, Pass, Table};
use crate::{Graph, Sign, Weight};

/// The way back holds a table for each halving of the order, so about ten.
const LARGEST_TABLE_BYTES: usize = 64 << 20;
const MOST_SLOTS: usize = LARGEST_TABLE_BYTES.ilog2() as usize + 1;
/// In the units of [`Improver`](crate::Improver).
const WORK_PER_BYTE: f64 = 0.1;

/// A plan for passing all vertices.
pub struct Transfer {
    /// Each vertex in its turn.
    passes: Vec<(usize, Pass)>,
    constant: Weight,
    /// The passes' weights are in multiples of this.
    unit: Weight,
    /// The size of the smallest integer type that holds the differences within a table.
    entry_bytes: usize,
}

impl Transfer {
    /// `None` unless an order is found whose tables are small enough.
    pub fn new(graph: &Graph) -> Option<Self> {
        let plans = narrow_orders(graph, MOST_SLOTS).into_iter().filter_map(|order| Self::along(graph, order));
        let affordable = plans.filter(|plan| plan.table_bytes().all(|bytes| bytes <= LARGEST_TABLE_BYTES));
        affordable.min_by(|one, other| one.work().total_cmp(&other.work()))
    }

    fn along(graph: &Graph, order: Vec<usize>) -> Option<Self> {
        let unit = graph.edges().iter().map(|edge| edge.weight).fold(0, num_integer::gcd).max(1);
        let mut is_passed = vec![false; graph.order()];
        let mut slots = Slots::default();
        let mut passes = Vec::with_capacity(order.len());
        // The weight between the passed vertices and the others. By symmetry, no two entries differ by more.
        let (mut crossing, mut spread) = (0, 0);
        for vertex in order {
            let weights = graph.neighbours(vertex).map(|(other, weight)| (other, weight / unit));
            let (behind, ahead): (Vec<_>, Vec<_>) = weights.partition(|link| is_passed[link.0]);
            let mass = |links: &[(usize, Weight)]| links.iter().map(|link| link.1.abs()).sum::<Weight>();
            spread = spread.max(crossing + mass(&ahead));
            crossing += mass(&ahead) - mass(&behind);
            is_passed[vertex] = true;
            passes.push((vertex, slots.pass(vertex, ahead)?));
        }
        let entry_bytes = [1, 2, 4].into_iter().find(|bytes| spread < 1 << (8 * bytes - 1)).unwrap_or(8);
        Some(Self { passes, constant: graph.constant(), unit, entry_bytes })
    }

    fn table_bytes(&self) -> impl Iterator<Item = usize> {
        self.passes.iter().map(|(_, pass)| self.entry_bytes << (pass.slots - 1))
    }

    /// What [`least_cost`](Self::least_cost) takes, in the units of [`Improver`](crate::Improver).
    pub fn work(&self) -> f64 {
        WORK_PER_BYTE * self.table_bytes().map(|bytes| bytes as f64).sum::<f64>()
    }

    /// The memory that [`best_signs`](Self::best_signs) takes.
    pub fn bytes(&self) -> usize {
        (self.passes.len().max(1).ilog2() as usize + 2) * self.table_bytes().max().unwrap_or(0)
    }

    /// `None` if `should_stop` says so first.
    pub fn least_cost(&self, should_stop: &dyn Fn() -> bool) -> Option<Weight> {
        let least = match self.entry_bytes {
            1 => advanced(Table::<i8>::new(), &self.passes, should_stop)?.first(),
            2 => advanced(Table::<i16>::new(), &self.passes, should_stop)?.first(),
            4 => advanced(Table::<i32>::new(), &self.passes, should_stop)?.first(),
            _ => advanced(Table::<i64>::new(), &self.passes, should_stop)?.first(),
        };
        Some(self.constant + self.unit * least)
    }

    /// Signs of the least cost. They take about five times as long as the cost alone.
    pub fn best_signs(&self, should_stop: &dyn Fn() -> bool) -> Option<Vec<Sign>> {
        let mut way = WayBack { signs: vec![1; self.passes.len()], in_slots: [1; MOST_SLOTS], should_stop };
        match self.entry_bytes {
            1 => way.retrace(&Table::<i8>::new(), &self.passes),
            2 => way.retrace(&Table::<i16>::new(), &self.passes),
            4 => way.retrace(&Table::<i32>::new(), &self.passes),
            _ => way.retrace(&Table::<i64>::new(), &self.passes),
        }?;
        Some(way.signs)
    }
}

fn advanced<E: Entry>(
    mut table: Table<E>,
    passes: &[(usize, Pass)],
    should_stop: &dyn Fn() -> bool,
) -> Option<Table<E>> {
    for (_, pass) in passes {
        if should_stop() {
            return None;
        }
        table.apply(pass);
    }
    Some(table)
}

/// The open vertex in each slot.
#[derive(Default)]
struct Slots([Option<usize>; MOST_SLOTS]);

impl Slots {
    fn of(&self, vertex: usize) -> Option<usize> {
        self.0.iter().position(|&held| held == Some(vertex))
    }

    fn lowest_free(&self) -> Option<usize> {
        self.0.iter().position(Option::is_none)
    }

    fn open(&mut self, vertex: usize) -> Option<usize> {
        let slot = self.of(vertex).or_else(|| self.lowest_free())?;
        self.0[slot] = Some(vertex);
        Some(slot)
    }

    /// Opens the neighbours ahead, each in the lowest free slot, which may be the one that the vertex leaves.
    fn pass(&mut self, vertex: usize, ahead: Vec<(usize, Weight)>) -> Option<Pass> {
        let slot = self.open(vertex)?;
        self.0[slot] = None;
        let mut weights = Vec::with_capacity(ahead.len());
        for (neighbour, weight) in ahead {
            weights.push((self.open(neighbour)?, weight));
        }
        let highest = self.0.iter().rposition(Option::is_some).unwrap_or(0).max(slot);
        Some(Pass { slot, weights, slots: LEAST_SLOTS.max(highest + 1) })
    }
}

/// Undoing a pass needs the table before it. Those are computed again, from one that is kept for each halving.
struct WayBack<'a> {
    signs: Vec<Sign>,
    in_slots: [Sign; MOST_SLOTS],
    should_stop: &'a dyn Fn() -> bool,
}

impl WayBack<'_> {
    fn retrace<E: Entry>(&mut self, before: &Table<E>, passes: &[(usize, Pass)]) -> Option<()> {
        match passes {
            [] => {}
            [(vertex, pass)] => {
                let field: Weight =
                    pass.weights.iter().map(|&(slot, weight)| weight * Weight::from(self.in_slots[slot])).sum();
                let [positive, negative] = [1, -1].map(|sign| {
                    self.in_slots[pass.slot] = sign;
                    before.at(&self.in_slots) + Weight::from(sign) * field
                });
                self.in_slots[pass.slot] = if positive <= negative { 1 } else { -1 };
                self.signs[*vertex] = self.in_slots[pass.slot];
            }
            _ => {
                let (earlier, later) = passes.split_at(passes.len() / 2);
                self.retrace(&advanced(before.clone(), earlier, self.should_stop)?, later)?;
                self.retrace(before, earlier)?;
            }
        }
        Some(())
    }
}
