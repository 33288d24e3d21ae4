//! Small random problems on labellings of items, their formulations, and their optima by listing every labelling.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// A number that a labelling determines.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    One,
    /// Two items share a class; for one item, it has a class.
    Together(usize, usize),
    /// An item is in a class.
    Member(usize, usize),
    /// Two memberships both hold.
    Both((usize, usize), (usize, usize)),
    /// The product of two items' signs, where class 0 is plus and class 1 is minus.
    Signs(usize, usize),
    /// An entry of `P B^power P'`, where `B` holds the distances between classes.
    Placed(usize, usize, u8),
    /// The number of classes in use, but at least one.
    Classes,
}

use Feature::{Both, Classes, Member, One, Placed, Signs, Together};

pub(super) type Labels = [Option<usize>];
pub(super) type Sum = Vec<(Feature, f64)>;

/// An entry of the matrix of distances between four places on a line, or of its square.
fn distance(a: usize, b: usize, power: u8) -> f64 {
    if power == 1 { a.abs_diff(b) as f64 } else { (0..4).map(|c| distance(a, c, 1) * distance(c, b, 1)).sum() }
}

impl Feature {
    pub(super) fn value(self, labels: &Labels) -> f64 {
        let sign = |item: usize| labels[item].map_or(0.0, |class| 1.0 - 2.0 * class as f64);
        match self {
            One => 1.0,
            Together(i, j) => f64::from(labels[i].is_some() && labels[i] == labels[j]),
            Member(item, class) => f64::from(labels[item] == Some(class)),
            Both((i, a), (j, b)) => f64::from(labels[i] == Some(a) && labels[j] == Some(b)),
            Signs(i, j) => sign(i) * sign(j),
            Placed(i, j, power) => labels[i].zip(labels[j]).map_or(0.0, |(a, b)| distance(a, b, power)),
            Classes => {
                f64::from(labels.iter().flatten().fold(0_u32, |used, class| used | 1 << class).count_ones().max(1))
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    /// `kX - J`.
    Centred,
    /// `kX - J` and `mI - X`.
    TwoSpectra,
    /// `[k x'; x X]`.
    Bordered,
    /// `[z 1'; 1 X]` with a cost on `z`.
    Counted,
    /// A binary PSD `X`.
    Plain,
    /// `[I P'; P X]`.
    Labelled,
    /// `[I P'; P X]` and `[I P; P' Diag m]`.
    TwoBlocks,
    /// `[1 p'; p Y]` with `p` the entries of `P`.
    Lifted,
    /// The same where `P` is a permutation matrix.
    Assignment,
    /// The matrix-lifted QAP, `[I P' R'; P I Y; R Y Z]` with `R = PB`.
    MatrixLifted,
    /// `[1 x'; x X]` with a ternary `x`.
    Ternary,
}

/// Minimise `objective` subject to `lower <= sum <= upper` for each row, and to the blocks.
#[derive(Debug)]
pub(super) struct Instance {
    pub(super) family: Family,
    items: usize,
    classes: usize,
    optional: bool,
    pub(super) objective: Sum,
    pub(super) rows: Vec<(f64, Sum, f64)>,
    /// What a second block says; the oracle reads these, and the model does not.
    hidden: Vec<(f64, Sum, f64)>,
    pub(super) blocks: Vec<Vec<Vec<Sum>>>,
}

const NONE: f64 = f64::NEG_INFINITY;

fn together(i: usize, j: usize) -> Feature {
    Together(i.max(j), i.min(j))
}

fn constant(value: f64) -> Sum {
    vec![(One, value)]
}

fn single(feature: Feature) -> Sum {
    vec![(feature, 1.0)]
}

/// The lower triangle of a matrix.
fn triangle(order: usize, entry: impl Fn(usize, usize) -> Sum) -> Vec<Vec<Sum>> {
    (0..order).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect()
}

impl Instance {
    /// With no `extra` items it is small enough to enumerate.
    pub(super) fn random(family: Family, extra: usize, random: &mut Random) -> Self {
        let (items, classes) = match family {
            Family::Counted | Family::Plain => (5, 5),
            Family::Assignment | Family::MatrixLifted => (4, 4),
            Family::Lifted => (4, random.random_range(1..=3)),
            Family::Ternary => (6, 2),
            _ => (random.random_range(5..=7), random.random_range(2..=3)),
        };
        let items = items + extra;
        let classes =
            if matches!(family, Family::Counted | Family::Plain | Family::Assignment) { items } else { classes };
        let optional = match family {
            Family::Bordered | Family::Ternary => true,
            Family::Plain | Family::Labelled | Family::Lifted => random.random() || classes == 1,
            _ => false,
        };
        let [rows, hidden] = [Vec::new(), Vec::new()];
        let mut instance =
            Self { family, items, classes, optional, objective: Vec::new(), rows, hidden, blocks: Vec::new() };
        instance.add_blocks(random);
        instance.add_objective(random);
        instance.add_rows(random);
        instance
    }

    fn is_lifted(&self) -> bool {
        matches!(self.family, Family::Lifted | Family::Assignment)
    }

    fn is_labelled(&self) -> bool {
        self.is_lifted()
            || matches!(self.family, Family::Labelled | Family::TwoBlocks | Family::Ternary | Family::MatrixLifted)
    }

    fn class_size(&self, class: usize) -> Sum {
        (0..self.items).map(|item| (Member(item, class), 1.0)).collect()
    }

    fn add_blocks(&mut self, random: &mut Random) {
        let (n, k, optional) = (self.items, self.classes, self.optional);
        let x = |i: usize, j: usize| if i == j && !optional { constant(1.0) } else { single(together(i, j)) };
        let bordered = |corner: Sum| {
            triangle(n + 1, |i, j| if i == 0 { corner.clone() } else { x(i - 1, if j == 0 { i - 1 } else { j - 1 }) })
        };
        let cell = |index: usize| ((index - 1) / k, (index - 1) % k);
        self.blocks.push(match self.family {
            Family::Centred | Family::TwoSpectra => triangle(n, |i, j| vec![(x(i, j)[0].0, k as f64), (One, -1.0)]),
            Family::Bordered => bordered(constant(k as f64)),
            Family::Counted => bordered(single(Classes)),
            Family::Plain => triangle(n, x),
            Family::Labelled | Family::TwoBlocks => {
                triangle(k + n, |i, j| match (i.checked_sub(k), j.checked_sub(k)) {
                    (Some(i), Some(j)) => x(i, j),
                    (Some(i), None) => single(Member(i, j)),
                    _ => constant(f64::from(i == j)),
                })
            }
            Family::Lifted | Family::Assignment => triangle(n * k + 1, |i, j| match (i, j) {
                (0, _) => constant(1.0),
                _ if j == 0 || j == i => single(Member(cell(i).0, cell(i).1)),
                _ => single(Both(cell(i), cell(j))),
            }),
            Family::MatrixLifted => triangle(3 * n, |i, j| match (i / n, j / n) {
                (1, 0) => single(Member(i % n, j)),
                (2, 0) => (0..n).map(|class| (Member(i % n, class), distance(class, j, 1))).collect(),
                (2, power) => single(Placed((i % n).max(j % n), (i % n).min(j % n), power as u8)),
                _ => constant(f64::from(i == j)),
            }),
            Family::Ternary => triangle(n + 1, |i, j| match (i, j) {
                (0, _) => constant(1.0),
                _ if j == 0 || j == i => {
                    vec![(Member(i - 1, 0), 1.0), (Member(i - 1, 1), if j == 0 { -1.0 } else { 1.0 })]
                }
                _ => single(Signs(i - 1, j - 1)),
            }),
        });
        if self.family == Family::TwoSpectra {
            let most = (n.div_ceil(k) + random.random_range(0..2)) as f64;
            self.blocks
                .push(triangle(n, |i, j| if i == j { constant(most - 1.0) } else { vec![(together(i, j), -1.0)] }));
            self.hidden.extend((0..n).map(|i| (NONE, (0..n).map(|j| (together(i, j), 1.0)).collect(), most)));
        } else if self.family == Family::MatrixLifted && random.random() {
            for item in 0..n {
                let diagonal = (0..n).map(|class| (Member(item, class), distance(class, class, 2)));
                self.rows.push((0.0, diagonal.chain([(Placed(item, item, 2), -1.0)]).collect(), 0.0));
            }
        } else if self.family == Family::TwoBlocks {
            let mut sizes = vec![1.0; k];
            (k..n).for_each(|_| sizes[random.random_range(0..k)] += 1.0);
            self.blocks.push(triangle(n + k, |i, j| match i.checked_sub(n) {
                Some(class) if j < n => single(Member(j, class)),
                Some(class) if i == j => constant(sizes[class]),
                _ => constant(f64::from(i == j)),
            }));
            self.hidden = (0..k).map(|class| (NONE, self.class_size(class), sizes[class])).collect();
        }
    }

    /// A narrow range of costs makes ties and symmetries common.
    fn add_objective(&mut self, random: &mut Random) {
        let range = if random.random() { 0..=1 } else { -9..=9 };
        let (same_for_all_classes, unit) =
            (random.random::<bool>(), if random.random_ratio(1, 5) { 0.317 } else { 1.0 });
        let mut draw = || unit * f64::from(random.random_range(range.clone()));
        for i in 0..self.items {
            let shared = draw() - 2.0 * unit;
            if self.is_labelled() {
                let members =
                    (0..self.classes).map(|a| (Member(i, a), if same_for_all_classes { shared } else { draw() }));
                self.objective.extend(members);
            } else if self.optional {
                self.objective.push((Together(i, i), shared));
            }
            for j in 0..i {
                let cost = draw();
                if self.is_lifted() {
                    let pairs = (0..self.classes).flat_map(|a| (0..self.classes).map(move |b| (a, b)));
                    self.objective.extend(pairs.map(|(a, b)| (Both((i, a), (j, b)), cost * a.abs_diff(b) as f64)));
                } else if self.family == Family::MatrixLifted {
                    self.objective.push((Placed(i, j, 1), cost));
                } else {
                    self.objective
                        .push((if self.family == Family::Ternary { Signs(i, j) } else { Together(i, j) }, cost));
                }
            }
        }
        if self.family == Family::Counted {
            self.objective.push((Classes, 1.0 + draw().abs()));
        }
    }

    fn add_rows(&mut self, random: &mut Random) {
        let (n, k, labelled) = (self.items, self.classes, self.is_labelled());
        for item in (0..n).filter(|_| labelled) {
            let mut choice: Sum = (0..k).map(|class| (Member(item, class), 1.0)).collect();
            if self.optional && self.family == Family::Labelled {
                choice.push((Together(item, item), -1.0));
                self.rows.push((0.0, choice, 0.0));
            } else {
                self.rows.push((if self.optional { NONE } else { 1.0 }, choice, 1.0));
            }
        }
        if matches!(self.family, Family::Assignment | Family::MatrixLifted) {
            let columns: Vec<_> = (0..k).map(|class| (1.0, self.class_size(class), 1.0)).collect();
            self.rows.extend(columns);
        } else if random.random_ratio(3, 4) {
            self.add_class_limits(random);
        }
        let variables: Vec<Feature> =
            self.objective.iter().map(|term| term.0).filter(|&feature| feature != Classes).collect();
        for _ in 0..random.random_range(0..4) {
            let count = random.random_range(1..5);
            let sum: Sum = (0..count)
                .map(|_| (variables[random.random_range(0..variables.len())], f64::from(random.random_range(-1..=3))))
                .collect();
            let side = f64::from(random.random_range(0..3));
            self.rows.push((if random.random_ratio(1, 5) { side } else { NONE }, sum, side));
        }
    }

    fn add_class_limits(&mut self, random: &mut Random) {
        let (n, k) = (self.items, self.classes);
        let weights: Vec<f64> = match random.random_range(0..4) {
            0 => vec![1.0; n],
            1 => (0..n).map(|_| random.random_range(0.5..3.0)).collect(),
            2 => (0..n).map(|_| f64::from(random.random_range(-2..5))).collect(),
            _ => (0..n).map(|_| f64::from(random.random_range(1..9))).collect(),
        };
        let share = (weights.iter().sum::<f64>() / k.clamp(2, 3) as f64).ceil();
        let width = [0.0, 2.0, f64::INFINITY, f64::INFINITY][random.random_range(0..4)];
        let (upper, spread) = (share + f64::from(random.random_range(0..2)), f64::from(random.random_range(0..2)));
        for centre in 0..if self.is_labelled() { k } else { n } {
            if self.is_labelled() {
                let upper = upper + spread * (1.0 - centre as f64);
                self.rows.push((
                    upper - width,
                    (0..n).map(|item| (Member(item, centre), weights[item])).collect(),
                    upper,
                ));
            } else {
                let own = if self.optional { Together(centre, centre) } else { One };
                let load =
                    (0..n).map(|item| (if item == centre { own } else { together(centre, item) }, weights[item]));
                self.rows.push((NONE, load.clone().chain([(own, -upper)]).collect(), 0.0));
                self.rows.extend(
                    width.is_finite().then(|| (0.0, load.chain([(own, width - upper)]).collect(), f64::INFINITY)),
                );
            }
        }
    }

    /// The best labelling and its cost.
    pub(super) fn optimum(&self) -> Option<(Vec<Option<usize>>, f64)> {
        let base = self.classes + usize::from(self.optional);
        let value = |sum: &Sum, labels: &Labels| sum.iter().map(|term| term.1 * term.0.value(labels)).sum::<f64>();
        let labelling = |code: usize| -> Vec<_> {
            (0..self.items).map(|i| Some(code / base.pow(i as u32) % base).filter(|&c| c < self.classes)).collect()
        };
        let holds = |labels: &Vec<_>| {
            self.rows
                .iter()
                .chain(&self.hidden)
                .all(|(lower, sum, upper)| (*lower..=*upper).contains(&value(sum, labels)))
        };
        let feasible = (0..base.pow(self.items as u32)).map(labelling).filter(holds);
        feasible
            .map(|labels| (value(&self.objective, &labels), labels))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(cost, labels)| (labels, cost))
    }
}
