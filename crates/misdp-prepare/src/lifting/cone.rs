//! Reading a convex quadratic constraint from an arrow-shaped block.
//!
//! The block `[t m'; m Diag d]` is PSD exactly when `t >= sum of m_k^2 / d_k`. A second-order cone arrives as such a
//! block with `d_k = t`, and modelling tools write `s >= |m|^2` as the cone `1 + s >= |(1 - s, 2m)|`.

use misdp_model::{Expr, Lmi, Model, Var};

/// `level >= sum of member^2 / divisor`, or the same for the level's square, where the members hold only variables with two values.
pub(super) struct SumOfSquares {
    pub(super) level: Expr,
    /// Whether the level bounds the root of the sum.
    pub(super) is_norm: bool,
    /// Each member with its divisor, which is positive.
    pub(super) squares: Vec<(Expr, f64)>,
}

impl SumOfSquares {
    pub(super) fn read(model: &Model, lmi: &Lmi) -> Option<Self> {
        let first = lmi.entries().find(|entry| entry.row != entry.column)?;
        let is_tip =
            |&tip: &usize| lmi.entries().all(|entry| [entry.column, tip].contains(&entry.row) || entry.column == tip);
        let has_two_values = |variable: Var| {
            let domain = model.domains()[variable.index()];
            domain.is_integer() && domain.upper() - domain.lower() == 1.0
        };
        let mut readings =
            [first.column, first.row].into_iter().filter(is_tip).filter_map(|tip| Self::at_tip(lmi, tip));
        readings.find(|cone| cone.variables().all(has_two_values))
    }

    fn at_tip(lmi: &Lmi, tip: usize) -> Option<Self> {
        let corner = lmi.entry(tip, tip).to_expr();
        let shaft = (0..lmi.order()).filter(|&index| index != tip);
        let mut members: Vec<Expr> = shaft.clone().map(|index| lmi.entry(index, tip).to_expr()).collect();
        let diagonal: Vec<Expr> = shaft.map(|index| lmi.entry(index, index).to_expr()).collect();
        if let Some(divisors) = diagonal.iter().map(positive_constant).collect::<Option<Vec<f64>>>() {
            return Some(Self { level: corner, is_norm: false, squares: members.into_iter().zip(divisors).collect() });
        }
        if diagonal.iter().any(|entry| *entry != diagonal[0]) {
            return None;
        }
        let (level, divisor, is_norm) = if let Some(divisor) = positive_constant(&corner) {
            (diagonal[0].clone(), divisor, false)
        } else if corner != diagonal[0] {
            return None;
        } else if let Some((level, divisor)) = factorise(&corner, &mut members) {
            (level, divisor, false)
        } else {
            (corner, 1.0, true)
        };
        Some(Self { level, is_norm, squares: members.into_iter().map(|member| (member, divisor)).collect() })
    }

    /// The least level that a point allows.
    pub(super) fn least_level(&self, point: &[f64]) -> f64 {
        let squares: f64 = self.squares.iter().map(|(member, divisor)| member.value(point).powi(2) / divisor).sum();
        if self.is_norm { squares.sqrt() } else { squares }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Var> {
        self.squares.iter().flat_map(|square| square.0.terms()).map(|term| term.0)
    }

    /// Moves a continuous variable of the level up to what the squares need.
    pub(super) fn repair(&self, point: &mut [f64], is_continuous: &[bool]) {
        let shortfall = self.least_level(point) - self.level.value(point);
        let movable = self.level.terms().iter().find(|term| is_continuous[term.0.index()]);
        if let Some(&(variable, coefficient)) = movable.filter(|_| shortfall > 0.0) {
            point[variable.index()] += shortfall / coefficient;
        }
    }
}

fn positive_constant(expression: &Expr) -> Option<f64> {
    (expression.terms().is_empty() && expression.constant() > 0.0).then_some(expression.constant())
}

/// Takes out a member `w` for which one factor of `t^2 - w^2` is a positive constant. Returns the other, and that one.
fn factorise(corner: &Expr, members: &mut Vec<Expr>) -> Option<(Expr, f64)> {
    for (position, member) in members.iter().enumerate() {
        let factors = [(corner + member).simplified(), (corner - member).simplified()];
        if let Some(constant) = (0..2).find(|&factor| positive_constant(&factors[factor]).is_some()) {
            members.remove(position);
            return Some((factors[1 - constant].clone(), factors[constant].constant()));
        }
    }
    None
}
