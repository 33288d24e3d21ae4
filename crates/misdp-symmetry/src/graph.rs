//! A model as a labelled graph whose automorphisms are symmetries of the model.
//!
//! The vertices are the variables, the finite sides of the rows, and the rows of the blocks. A block stays semidefinite
//! when a row and its column are negated, as a reflection of a truss does. So each such row has a vertex for itself and
//! one for its negative.

use misdp_model::{Lmi, Model, Term};

pub type Vertex = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Real,
    /// An integer variable that presolve has removed.
    Removed,
    /// An integer variable of the search.
    Integer,
    /// A ladder's variable for "none".
    NoRung,
    Side,
    BlockRow,
    /// The owner of the blocks' constants.
    One,
    /// The owner of the links between a block's row and its negative.
    Negation,
}

/// What a vertex shares with its images.
#[derive(Clone, Copy, PartialEq)]
pub struct Label {
    pub kind: Kind,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// A coefficient of `owner`: in a row, which is both ends, or between two rows of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) owner: Vertex,
    /// In ascending order.
    pub(crate) ends: [Vertex; 2],
    /// The coefficient's bits.
    pub(crate) value: u64,
}

/// The model's variables are the first vertices.
pub struct Graph {
    pub labels: Vec<Label>,
    pub(crate) links: Vec<Link>,
}

impl Label {
    pub fn plain(kind: Kind) -> Self {
        Self { kind, cost: 0.0, lower: 0.0, upper: 0.0 }
    }

    /// Equal labels have equal words. Adding zero removes the sign of a zero.
    pub fn words(self) -> [u64; 4] {
        [self.kind as u64, (self.cost + 0.0).to_bits(), (self.lower + 0.0).to_bits(), (self.upper + 0.0).to_bits()]
    }
}

impl Link {
    fn new(owner: Vertex, [first, second]: [Vertex; 2], value: u64) -> Self {
        Self { owner, ends: [first.min(second), first.max(second)], value }
    }
}

impl Graph {
    /// The variables alone. The integer ones count as removed.
    pub fn of_variables(model: &Model) -> Self {
        let mut labels = Vec::new();
        for domain in model.domains() {
            let kind = if domain.is_integer() { Kind::Removed } else { Kind::Real };
            labels.push(Label { kind, cost: 0.0, lower: domain.lower(), upper: domain.upper() });
        }
        for &(variable, cost) in model.objective().terms() {
            labels[variable.index()].cost += cost;
        }
        Self { labels, links: Vec::new() }
    }

    pub fn add_vertex(&mut self, label: Label) -> Vertex {
        self.labels.push(label);
        self.labels.len() - 1
    }

    pub fn link(&mut self, owner: Vertex, ends: [Vertex; 2], value: f64) {
        self.links.push(Link::new(owner, ends, value.to_bits()));
    }

    pub fn add_constraints(&mut self, model: &Model) {
        for row in model.rows() {
            self.add_side(row.terms(), 1.0, row.upper());
            self.add_side(row.terms(), -1.0, -row.lower());
        }
        let one = self.add_vertex(Label::plain(Kind::One));
        let negation = self.add_vertex(Label::plain(Kind::Negation));
        model.lmis().iter().for_each(|lmi| self.add_block(lmi, one, negation));
    }

    /// Readies the graph for a search for automorphisms.
    pub fn sort_links(&mut self) {
        self.links.sort_unstable();
    }

    /// Adds `sign * terms <= upper`.
    fn add_side(&mut self, terms: &[Term], sign: f64, upper: f64) {
        if upper.is_finite() {
            let side = self.add_vertex(Label { upper, ..Label::plain(Kind::Side) });
            terms.iter().for_each(|&(variable, value)| self.link(variable.index(), [side, side], sign * value));
        }
    }

    fn add_block(&mut self, lmi: &Lmi, one: Vertex, negation: Vertex) {
        let mut rows = Vec::new();
        for _ in 0..lmi.order() {
            let pair = [(); 2].map(|()| self.add_vertex(Label::plain(Kind::BlockRow)));
            self.link(negation, pair, 1.0);
            rows.push(pair);
        }
        for entry in lmi.entries() {
            let terms = entry.terms.iter().map(|&(variable, value)| (variable.index(), value));
            for (owner, value) in terms.chain([(one, entry.constant)]).filter(|term| term.1 != 0.0) {
                let (row, mut column, mut value) = (rows[entry.row], rows[entry.column], value);
                // Off the diagonal, only the two positive ones of an entry's four signed copies are linked.
                if row != column && value < 0.0 {
                    column.reverse();
                    value = -value;
                }
                self.link(owner, [row[0], column[0]], value);
                self.link(owner, [row[1], column[1]], value);
            }
        }
    }

    /// Whether a permutation keeps the links, which must be sorted, and these labels. The test is exact.
    pub(crate) fn is_kept_by(&self, labels: &[Label], images: &[Vertex]) -> bool {
        let keeps_link = |link: &Link| {
            let image = Link::new(images[link.owner], link.ends.map(|end| images[end]), link.value);
            image == *link || self.links.binary_search(&image).is_ok()
        };
        labels.iter().zip(images).all(|(label, &image)| *label == labels[image]) && self.links.iter().all(keeps_link)
    }
}
