//! The low-rank engine's certificates and merges, as steps over the model's own variables.
//!
//! The engine sees a sign vector z, and the block is c yy' with z_i = w_i'y. A triangle is the rounded square of a sum
//! of three w_i, and a factor L on z is the factor WL on the block. A merge is a null vector whose equations are
//! substituted, after which the checker folds the objective as the engine did.

use std::io;

use misdp_lowrank::internal::{Certificate, Signed};
use misdp_proof::internal::{Factor, FactorRow, Form, NodePath, Number, Record, Source, Step, Sum, Vector};

use crate::exact::{Prover, RankOne, Root};
use crate::multipliers::nearest;

/// The checker takes entries below 2^50.
const MOST_BITS: i32 = 48;

/// Writes the nodes of a search on sign vectors.
pub struct SignWitness<'a> {
    root: &'a Root,
    cost_scale: f64,
    pub(crate) block: &'a RankOne,
    /// For each of the engine's indices, the block's sign and the factor between them.
    signs: Vec<(usize, i64)>,
    /// The number of the root split's fact, and how many facts each split and merge add.
    first_fact: u32,
    facts_per_level: u32,
}

/// A node's place in the proof.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct SignPlace {
    path: NodePath,
    /// The two entries that the last split made equal.
    merged: Option<[Signed; 2]>,
    /// For each entry, the one that the proof uses in its place, which differs once the entry is bypassed.
    stand_ins: Vec<Signed>,
    /// What the bypasses have taken off the cost.
    bypassed: Vec<(Source, Number)>,
}

impl SignPlace {
    pub fn root(order: usize) -> Self {
        Self { stand_ins: (0..order).map(|index| Signed::new(index, false)).collect(), ..Self::default() }
    }

    /// The child in which the two entries are equal, or else opposite.
    pub fn child(&self, [one, other]: [Signed; 2], opposite: bool) -> Self {
        let merged = Some([one, other.negated_if(opposite)].map(|entry| entry.through(&self.stand_ins)));
        let (stand_ins, bypassed) = (self.stand_ins.clone(), self.bypassed.clone());
        Self { path: [&self.path[..], &[opposite]].concat(), merged, stand_ins, bypassed }
    }

    /// The entries that the proof uses in place of these.
    pub fn stand_ins(&self, entries: &[Signed]) -> Vec<Signed> {
        entries.iter().map(|entry| entry.through(&self.stand_ins)).collect()
    }

    pub fn path(&self) -> &[bool] {
        &self.path
    }

    pub fn bytes(&self) -> usize {
        self.path.len() + size_of_val(&self.stand_ins[..]) + 2 * size_of_val(&self.bypassed[..])
    }
}

impl<'a> SignWitness<'a> {
    /// `position` gives the engine's index for a row of the block, and `all_plus` is the model's point for z = 1.
    pub fn new(root: &'a Root, sign_count: usize, position: impl Fn(usize) -> usize, all_plus: &[f64]) -> Option<Self> {
        let [block] = &root.rank_one[..] else { return None };
        let (first_fact, order) = root.inspect(|prover| (prover.next_fact(), prover.kernel.blocks()[0].order()));
        (block.signs.len() == order && sign_count == order && position(block.signs[0].row as usize) == 0)
            .then_some(())?;
        let mut signs = vec![(0, 1); order];
        for (index, sign) in block.signs.iter().enumerate().skip(1) {
            let high = all_plus[sign.variable] > sign.low as f64 + 0.5;
            signs[position(sign.row as usize)] = (index, if high { 1 } else { -1 });
        }
        let witness =
            Self { root, cost_scale: root.costs().scale, block, signs, first_fact, facts_per_level: order as u32 + 1 };
        let pairs = (0..order).flat_map(|i| [0, i.saturating_sub(1)].map(|j| [i, j].map(|at| Signed::new(at, false))));
        pairs.filter(|[one, other]| one != other).all(|pair| witness.split(pair).is_some()).then_some(witness)
    }

    /// The record of a node that has no children.
    pub fn leaf(&self, place: &SignPlace, mut sum: Sum) -> io::Result<Record> {
        sum.terms.extend_from_slice(&place.bypassed);
        let mut steps = self.steps(place);
        steps.push(Step::Bound(sum));
        Record::leaf(place.path.clone(), &steps)
    }

    /// The record of a node whose first child makes two entries equal.
    pub fn branch(&self, place: &SignPlace, mut sum: Option<Sum>, pair: [Signed; 2]) -> io::Result<Record> {
        sum.iter_mut().for_each(|sum| sum.terms.extend_from_slice(&place.bypassed));
        let pair = pair.map(|entry| entry.through(&place.stand_ins));
        let form = self.split(pair).ok_or_else(|| io::Error::other("a product of two signs is not an integer"))?;
        Record::branch(place.path.clone(), &self.steps(place), sum, form)
    }

    /// Accounts for a merge by dominance, which need not hold at every solution. If index i pays more for differing from
    /// j than all its other `costs` come to, the cost exceeds that with z_j in place of z_i by a sum of triangles
    /// through i and j, and a multiple of 1 - z_i z_j. Every bound below takes that sum off, and never mentions i.
    pub fn bypass(&self, place: &mut SignPlace, leaders: &[Signed], costs: &[f64], [gone, kept]: [Signed; 2]) {
        let real = |class: Signed| class.through(leaders).through(&place.stand_ins);
        let pair = [real(gone), real(kept).negated_if(true)];
        let mut add = |corners: &[Signed], multiplier: f64| {
            let vector = self.block.vector(corners.iter().map(|&corner| self.weight(corner)));
            let multiplier = Number::from_f64(0.5 * multiplier / self.corner());
            place.bypassed.extend((multiplier.mantissa > 0).then_some((Source::Square(vector), multiplier)));
        };
        let mut rest = costs[kept.index()].abs();
        for (index, &cost) in costs.iter().enumerate().filter(|&(index, &cost)| cost != 0.0 && index != kept.index()) {
            add(&[pair[0], pair[1], real(Signed::new(index, cost < 0.0))], cost.abs());
            rest -= cost.abs();
        }
        add(&pair, rest);
        place.stand_ins[leaders[gone.index()].index()] = pair[1].negated_if(true);
    }

    /// (1 - z_i z_j) / 2, which is 0 or 1.
    pub fn split(&self, [one, other]: [Signed; 2]) -> Option<Form> {
        let vector = self.block.vector([one, other.negated_if(true)].map(|entry| self.weight(entry)));
        self.root.inspect(|prover| {
            let mut form = prover.kernel.reduce(&prover.kernel.square(&vector).ok()?);
            let divisor = self.block.corner.clone().shifted(2);
            for number in form.terms.iter_mut().map(|term| &mut term.1).chain([&mut form.constant]) {
                *number = number.exact_div(&divisor)?;
            }
            Form::exact(&form).filter(|_| prover.kernel.is_integer_valued(&form))
        })
    }

    fn steps(&self, place: &SignPlace) -> Vec<Step> {
        let Some([one, other]) = place.merged else { return self.root.inspect(|prover| prover.steps.clone()) };
        let fact = self.first_fact + (place.path.len() as u32 - 1) * self.facts_per_level;
        let vector = self.block.vector([one, other.negated_if(true)].map(|entry| self.weight(entry)));
        let reason = Sum::of(Source::Fact(fact), Number::from_f64(4.0 * self.block.corner.to_f64()));
        vec![Step::Null { vector, reason }, Step::Substitute { first: fact + 1, count: self.facts_per_level - 1 }]
    }

    /// The block's constant c, in the units of the search's costs.
    fn corner(&self) -> f64 {
        self.block.corner.to_f64() / self.cost_scale
    }

    pub(crate) fn cost_scale(&self) -> f64 {
        self.cost_scale
    }

    /// The vector of the block whose product with y is the sum of these entries.
    pub(crate) fn vector<const N: usize>(&self, entries: [Signed; N]) -> Vector {
        self.block.vector(entries.map(|entry| self.weight(entry)))
    }

    /// Has the kernel merge two entries, if its bounds or a multiple of one constraint show that they are equal.
    pub fn merge(&self, prover: &mut Prover, [one, other]: [Signed; 2], source: Option<Source>) -> bool {
        let vector = self.vector([one, other.negated_if(true)]);
        let square = source.and_then(|source| Some((prover.kernel.square(&vector).ok()?, source)));
        let reason = square.map(|(square, source)| prover.multiple_of(&square.negated(), source));
        prover.annihilate(vector.clone(), Sum::default())
            || reason.is_some_and(|reason| prover.annihilate(vector, reason))
    }

    pub(crate) fn weight(&self, entry: Signed) -> (usize, i64) {
        let (index, factor) = self.signs[entry.index()];
        (index, if entry.is_negated() { -factor } else { factor })
    }

    /// A confirmed certificate, whose indices stand for the entries `leaders`, in numbers that are just long enough to
    /// lose no more than `allowance` of its bound. Also returns what they can lose, which is more only if `f64` is
    /// too short.
    pub fn sum(&self, certificate: &Certificate, leaders: &[Signed], allowance: f64) -> (Sum, f64) {
        let (factor, order, corner) = (certificate.factor(), leaders.len(), self.corner());
        // The bounds of its variables keep a product of two signs within this.
        let reach = if self.block.signs[1..].iter().all(|sign| sign.shared == 0) { 1.0 } else { 8.0 };
        let sizes = (0..order).flat_map(|column| &factor.column(column)[column..]).map(|entry| entry.abs());
        let (total, largest) = sizes.fold((0.0, 0.0), |(total, largest), size| (total + size, size.max(largest)));
        let scale = (2.0 * corner).sqrt().recip();
        // Moving each entry of L by half a unit moves entry (i, j) of LL' by at most that times |L_i|_1 + |L_j|_1.
        let weight = 0.5 * reach * order as f64 * (total + largest) / scale;
        let shared: f64 = self.block.signs.iter().map(|sign| (sign.own.abs() + sign.shared.abs()) as f64).sum();
        let finest = (largest * scale * shared).log2().ceil() - f64::from(MOST_BITS);
        let exponent = (0.7 * allowance / weight).min(largest * scale / 1024.0).log2().floor().max(finest);
        let exponent = (exponent as i32).clamp(-1000, 1000);
        let (to_units, mut loss) = (scale * 2f64.powi(-exponent), weight * 2f64.powi(exponent));

        let mut border = FactorRow { index: self.block.signs[0].row, exponent: exponent as i16, entries: Vec::new() };
        let mut rows = Vec::with_capacity(order);
        for (row, &leader) in leaders.iter().enumerate() {
            let (index, orientation) = self.weight(leader);
            let (sign, to_units) = (self.block.signs[index], orientation as f64 * to_units);
            let mut entries: Vec<i64> = (0..=row).map(|column| nearest(factor[(row, column)] * to_units)).collect();
            if sign.shared != 0 {
                border.entries.resize(row + 1, 0);
                border.entries.iter_mut().zip(&entries).for_each(|(sum, entry)| *sum += sign.shared * entry);
            }
            if sign.own != 0 {
                entries.iter_mut().for_each(|entry| *entry *= sign.own);
                rows.push(FactorRow { index: sign.row, entries, ..border });
            }
        }
        rows.push(border);

        let weight = (1.0 + 3.0 * reach) * corner * certificate.cuts.len().max(1) as f64;
        let largest = certificate.cuts.iter().fold(f64::MIN_POSITIVE, |largest, cut| cut.1.max(largest)) / corner;
        let exponent = (0.3 * allowance / weight).min(largest).log2().floor().max(largest.log2().ceil() - 52.0);
        let exponent = (exponent as i32).clamp(-1000, 1000);
        let to_units = 0.5 / corner * 2f64.powi(-exponent);
        loss += weight * 2f64.powi(exponent);
        let terms = certificate.cuts.iter().map(|(triangle, multiplier)| {
            let vector = self.block.vector(triangle.corners().map(|corner| self.weight(corner.through(leaders))));
            (Source::Square(vector), Number { mantissa: nearest(multiplier * to_units), exponent: exponent as i16 })
        });
        let terms = terms.filter(|term| term.1.mantissa > 0).collect();
        (Sum { terms, factors: vec![Factor { block: self.block.block, rows }] }, loss)
    }
}
