//! The engine's multipliers as a sum of the proof. What has no source there is left out, which only weakens the bound.

use misdp_admm::internal::{Certificate, packed};
use misdp_linalg::Matrix;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Part, Source, Step, Sum};
use misdp_prover::{Face, Multipliers, factor_of};

use super::Scribe;
use crate::cut::{Context, Cut, Factor, Side, Slack};
use crate::groups::Groups;
use crate::layout::Frame;
use crate::relaxation::Relaxation;

const BITS: i32 = 34;

/// A multiple of the equation that a group which is present joins exactly one group of a clique that fills all classes.
pub(super) fn cover(groups: &Groups, group: usize, multiplier: f64) -> (Source, f64) {
    let (sign, level) = if multiplier > 0.0 { (1, 1) } else { (-1, 0) };
    let clique = groups.clique.iter().map(|&member| (groups.leaders[member] as u32, 1));
    let vector = clique.chain([(groups.leaders[group] as u32, sign)]).collect();
    (Source::Consecutive { vector, level }, 0.5 * multiplier.abs())
}

/// The most room that an anchor has for a group, unless that is an anchor itself.
pub(super) fn best_label(context: &Context<'_>, slack: &Slack, group: usize) -> Option<f64> {
    let (anchors, apart) = (context.problem.anchors, context.groups.apart(group));
    let open = slack.weights[..anchors].iter().filter(|label| group >= anchors && !apart[label.0]);
    open.map(|label| label.1).reduce(f64::max)
}

impl Scribe<'_> {
    pub(super) fn sum(&mut self, relaxation: &Relaxation<'_>, certificate: &Certificate) -> Sum {
        let mut multipliers = Multipliers::new(BITS, &self.witness.prover);
        for (cut, &multiplier) in relaxation.cuts().zip(&certificate.multipliers).filter(|row| *row.1 != 0.0) {
            self.add_cut(&mut multipliers, relaxation.context, cut, multiplier);
        }
        self.add_block(&mut multipliers, relaxation, certificate);
        let mut sum = multipliers.finish();
        sum.terms.extend_from_slice(&self.packer.cost.terms);
        sum
    }

    /// Tells whether the kernel agrees that this cut cannot hold.
    pub(crate) fn refutes(&mut self, context: &Context<'_>, cut: &Cut) -> bool {
        for sign in [1.0, -1.0] {
            let mut multipliers = Multipliers::scaled(BITS, 1.0);
            self.add_cut(&mut multipliers, context, cut, sign);
            self.witness.prover.attempt(Step::Tighten(multipliers.finish()));
        }
        self.witness.prover.is_empty()
    }

    fn add_cut(&mut self, multipliers: &mut Multipliers, context: &Context<'_>, cut: &Cut, multiplier: f64) {
        let is_negative = usize::from(multiplier < 0.0);
        let term = match cut {
            Cut::Rounding { vector, level } if multiplier > 0.0 => {
                let vector = vector.iter().map(|&(point, value)| (point, value.into())).collect();
                Some((Source::Consecutive { vector, level: (*level).into() }, 0.5 * multiplier))
            }
            Cut::Product { row, side, factor } => {
                let (row, side) = (*row as usize, *side as usize ^ is_negative);
                let part = match *factor {
                    Factor::All => Part::All,
                    Factor::Inside(point) => Part::Inside(point),
                    Factor::Outside(point) => Part::Outside(point),
                };
                let holds = matches!(part, Part::Inside(_)) || context.slacks[row][side].occupied >= 0.0;
                self.packer.class_rows[row][side]
                    .filter(|_| holds)
                    .map(|row| (Source::Product { row, part }, multiplier.abs()))
            }
            Cut::Knapsack { .. } if multiplier > 0.0 => {
                self.fact_of(context, cut).map(|fact| (Source::Fact(fact), multiplier))
            }
            Cut::Row(row) => {
                self.packer.rows[*row as usize][is_negative].map(|fact| (Source::Fact(fact), multiplier.abs()))
            }
            Cut::Cover(point) => {
                let group =
                    context.groups.of_point[*point as usize].filter(|group| !context.groups.clique.contains(group));
                group.map(|group| cover(context.groups, group, multiplier))
            }
            _ => None,
        };
        if let Some((source, multiplier)) = term {
            multipliers.add(source, multiplier);
        }
    }

    /// Adds the dual matrix: its part off the face as the equations behind the null vectors, and the rest as a factor.
    fn add_block(&mut self, multipliers: &mut Multipliers, relaxation: &Relaxation<'_>, certificate: &Certificate) {
        let (context, layout) = (relaxation.context, relaxation.layout);
        let (count, classes) = (context.groups.len(), layout.classes.constant);
        let order = count + usize::from(layout.frame == Frame::Bordered);
        let mut dual = Matrix::from_fn(order, order, |i, j| certificate.duals[packed(i, j)]);
        let weights = Face::new(order, &layout.null_vectors(context)).take_equations(&mut dual);

        let mut rows: Vec<u32> = context.groups.leaders.iter().map(|&leader| leader as u32).collect();
        let mut equations = (0..).zip(&context.slacks).filter(|row| row.1[0].vanishes).map(|row| row.0);
        let scale = if layout.frame == Frame::Centred { classes } else { 1.0 };
        for column in 0..weights.columns() {
            let equation = equations.next();
            for (position, &weight) in weights.column(column).iter().enumerate() {
                let cut = match (equation, rows.get(position)) {
                    (Some(row), point) => Cut::Product {
                        row,
                        side: Side::Lower,
                        factor: point.map_or(Factor::All, |&at| Factor::Inside(at)),
                    },
                    (None, Some(&point)) => Cut::Cover(point),
                    (None, None) => continue,
                };
                self.add_cut(multipliers, context, &cut, scale * weight);
            }
        }

        let mut factor = factor_of(&dual);
        if layout.frame == Frame::Centred {
            // u'(KY - J)u is the square of (Ku, -1'u) / sqrt(K) in the bordered matrix.
            let entry = |row: usize, column: usize| {
                if row < count { classes * factor[(row, column)] } else { -factor.column(column).iter().sum::<f64>() }
            };
            factor = Matrix::from_fn(count + 1, factor.columns(), |row, column| entry(row, column) / classes.sqrt());
        }
        rows.extend((factor.rows() > count).then_some(context.problem.points as u32));
        multipliers.add_factor(self.witness.prover.kernel.blocks().len(), &rows, &factor);
    }

    fn fact_of(&mut self, context: &Context<'_>, cut: &Cut) -> Option<u32> {
        if let Some(known) = self.derived.iter().find(|known| known.0 == *cut) {
            return known.1;
        }
        let fact = self.derive_knapsack(context, cut);
        self.derived.push((cut.clone(), fact));
        fact
    }

    /// The class row of the centre, divided by the weight of one member and rounded. Each item that is then too light for
    /// its coefficient is charged to `Y_cj <= Y_cc`.
    fn derive_knapsack(&mut self, context: &Context<'_>, cut: &Cut) -> Option<u32> {
        let Cut::Knapsack { row, side, centre, members, most } = cut else { return None };
        let (groups, slack) = (context.groups, &context.slacks[*row as usize][*side as usize]);
        let own = groups.of_point[*centre as usize]?;
        let mut counts = vec![0.0; groups.len()];
        members.iter().filter_map(|&member| groups.of_point[member as usize]).for_each(|group| counts[group] += 1.0);
        let is_open = |item: &&(usize, f64)| item.0 != own && !groups.apart(own)[item.0];
        let items: Vec<_> = slack.weights[context.problem.anchors..].iter().filter(is_open).collect();
        let label = best_label(context, slack, own);
        let own_weight = slack.weights.iter().find(|item| item.0 == own).map_or(0.0, |item| item.1);
        let room = slack.occupied + own_weight + label.unwrap_or(0.0);
        let charge = |&(group, weight): &(usize, f64), divisor: f64| (weight / divisor + counts[group]).max(0.0);
        let excess = |divisor: f64| room / divisor + items.iter().map(|item| charge(item, divisor)).sum::<f64>();
        let divisors =
            items.iter().filter(|item| counts[item.0] > 0.0 && item.1 < 0.0).map(|item| -item.1 / counts[item.0]);
        let divisor = divisors.min_by(|one, other| excess(*one).total_cmp(&excess(*other)))?;

        let mut reason = Multipliers::scaled(BITS, 1.0);
        let row = self.packer.class_rows[*row as usize][*side as usize]?;
        reason.add(Source::Product { row, part: Part::Inside(*centre) }, divisor.recip());
        if let Some((source, multiplier)) = label.map(|label| cover(groups, own, -label / divisor)) {
            reason.add(source, multiplier);
        }
        for item in items {
            let vector = vec![(*centre, -1), (groups.leaders[item.0] as u32, 1)];
            reason.add(Source::Consecutive { vector, level: 0 }, 0.5 * charge(item, divisor));
        }
        let (prover, mut function) = (&mut self.witness.prover, Affine::default());
        let terms = members.iter().map(|&member| (member as usize, Dyadic::from(-1))).collect();
        let limit = Affine { terms, constant: i64::from(*most).into() };
        prover.kernel.add_class_sum(&mut function, &Dyadic::ONE, &limit, Part::Inside(*centre)).ok()?;
        prover.derive_best(Form::exact(&prover.kernel.reduce(&function))?, reason.finish(), false)
    }
}
