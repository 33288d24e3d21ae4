//! What users add to a model. Each twist states in plain arithmetic what it costs.

use misdp_model::{Domain, Expr, MatrixExpr, block};
use rand::Rng;

use crate::Random;
use crate::bases::Case;

pub(crate) type Twist = fn(&mut Case, &mut Random);

/// Presolve must leave nothing of these.
pub(crate) const COSMETIC: [(&str, Twist); 7] = [
    ("idle variable", idle_variable),
    ("constant block", constant_block),
    ("epigraph", epigraph),
    ("named sum", named_sum),
    ("soft link", soft_link),
    ("shifted copy of the block", shifted_copy),
    ("independent knapsack", independent_knapsack),
];

pub(crate) const REAL: [(&str, Twist); 11] = [
    ("worst case", worst_case),
    ("absolute penalty", absolute_penalty),
    ("goal", goal),
    ("capped slack", capped_slack),
    ("fixed charge", fixed_charge),
    ("whole trucks", whole_trucks),
    ("shared budget", shared_budget),
    ("small block", small_block),
    ("largest eigenvalue", largest_eigenvalue),
    ("squares", squares),
    ("ball", ball),
];

fn idle_variable(case: &mut Case, _: &mut Random) {
    case.variable(Domain::REAL);
    let bounded = case.variable(Domain::real(2.0, 5.0));
    case.charge(-bounded, |_| Some(-5.0));
}

fn constant_block(case: &mut Case, _: &mut Random) {
    case.model.psd(&block![[2.0, 1.0], [1.0, 2.0]]).unwrap();
}

fn epigraph(case: &mut Case, random: &mut Random) {
    let (sum, level) = (case.random_sum(random) * 0.1, case.variable(Domain::REAL));
    case.model.constrain(level.at_least(&sum)).unwrap();
    case.charge(3.0 * level, |point| Some(3.0 * sum.value(point)));
}

fn named_sum(case: &mut Case, random: &mut Random) {
    let (sum, name) = (case.random_sum(random), case.variable(Domain::REAL));
    case.model.constrain((2.0 * name).at_least(&sum)).unwrap();
    case.model.constrain((4.0 * name).at_most(2.0 * &sum)).unwrap();
    case.charge(-name, |point| Some(-0.5 * sum.value(point)));
}

fn soft_link(case: &mut Case, _: &mut Random) {
    let (link, slack) = (case.binaries[0].clone(), case.variable(Domain::NONNEGATIVE));
    case.model.constrain((slack + &link).at_least(1.0)).unwrap();
    case.charge(3.0 * slack, |point| Some(3.0 * (1.0 - link.value(point))));
}

/// `lambda_min(2A + I) >= 0` for the block `A`, as a modelling tool writes it.
fn shifted_copy(case: &mut Case, _: &mut Random) {
    let (lmi, shift) = (case.model.lmis()[0].clone(), case.variable(Domain::real(0.0, f64::INFINITY)));
    let scaled = lmi.entries().map(|entry| (entry.row, entry.column, 2.0 * entry.to_expr()));
    let diagonal = (0..lmi.order()).map(|index| (index, index, 1.0 - shift));
    case.model.psd_entries(lmi.order(), scaled.chain(diagonal)).unwrap();
}

fn independent_knapsack(case: &mut Case, _: &mut Random) {
    let [first, second, third] = [Domain::BINARY; 3].map(|domain| case.variable(domain));
    case.model.constrain((3.0 * first + 4.0 * second + 5.0 * third).at_most(8.0)).unwrap();
    case.charge(-(4.0 * first + 5.0 * second + 6.0 * third), |_| Some(-10.0));
}

fn worst_case(case: &mut Case, random: &mut Random) {
    let (sums, worst) = ([(); 3].map(|()| case.random_sum(random)), case.variable(Domain::REAL));
    for sum in &sums {
        case.model.constrain(worst.at_least(sum)).unwrap();
    }
    case.charge(2.0 * worst, |point| sums.iter().map(|sum| 2.0 * sum.value(point)).reduce(f64::max));
}

/// A sum less a value that it can take, plus `offset`.
fn deviation(case: &Case, offset: f64, random: &mut Random) -> Expr {
    let sum = case.random_sum(random);
    let value = case.some_value(&sum, random);
    sum - value + offset
}

fn absolute_penalty(case: &mut Case, random: &mut Random) {
    let (miss, size) = (deviation(case, 0.3, random), case.variable(Domain::REAL));
    case.model.constrain(size.at_least(&miss)).unwrap();
    case.model.constrain((3.0 * size).at_least(-3.0 * &miss)).unwrap();
    case.charge(1.5 * size, |point| Some(1.5 * miss.value(point).abs()));
}

fn goal(case: &mut Case, random: &mut Random) {
    let miss = deviation(case, 0.0, random);
    let [over, under] = [Domain::NONNEGATIVE; 2].map(|domain| case.variable(domain));
    case.model.constrain((over - under).equals(&miss)).unwrap();
    case.charge(2.0 * over + under, |point| Some((2.0 * miss.value(point)).max(-miss.value(point))));
}

fn capped_slack(case: &mut Case, random: &mut Random) {
    let (excess, slack) = (deviation(case, 6.0, random), case.variable(Domain::real(0.0, 4.0)));
    case.model.constrain(slack.at_least(&excess)).unwrap();
    case.charge(0.5 * slack, |point| (excess.value(point) <= 4.0).then(|| 0.5 * excess.value(point).max(0.0)));
}

fn fixed_charge(case: &mut Case, random: &mut Random) {
    let (excess, is_open) = (deviation(case, 0.0, random), case.variable(Domain::BINARY));
    case.model.constrain((1000.0 * is_open).at_least(&excess)).unwrap();
    case.charge(7.0 * is_open, |point| Some(if excess.value(point) > 0.0 { 7.0 } else { 0.0 }));
}

fn whole_trucks(case: &mut Case, random: &mut Random) {
    let (load, trucks) = (deviation(case, 5.0, random), case.variable(Domain::integer(0.0, f64::INFINITY)));
    case.model.constrain((4.0 * trucks).at_least(&load)).unwrap();
    case.charge(3.0 * trucks, |point| Some(3.0 * (load.value(point) / 4.0).ceil().max(0.0)));
}

fn shared_budget(case: &mut Case, random: &mut Random) {
    let excesses = [(); 2].map(|()| deviation(case, 2.0, random));
    let slacks = [Domain::NONNEGATIVE; 2].map(|domain| case.variable(domain));
    for (slack, excess) in slacks.iter().zip(&excesses) {
        case.model.constrain(slack.at_least(excess)).unwrap();
    }
    case.model.constrain((slacks[0] + slacks[1]).at_most(5.0)).unwrap();
    case.charge(slacks[0] + 0.5 * slacks[1], |point| {
        let [first, second] = excesses.each_ref().map(|excess| excess.value(point).max(0.0));
        (first + second <= 5.0).then_some(first + 0.5 * second)
    });
}

fn small_block(case: &mut Case, random: &mut Random) {
    let [first, across, second] = [4.0, 0.0, 4.0].map(|offset| deviation(case, offset, random));
    case.model.psd(&block![[&first, &across], [&across, &second]]).unwrap();
    case.charge(Expr::default(), |point| {
        let [first, across, second] = [&first, &across, &second].map(|entry| entry.value(point));
        (first >= 0.0 && second >= 0.0 && first * second >= across * across).then_some(0.0)
    });
}

fn largest_eigenvalue(case: &mut Case, random: &mut Random) {
    let ([first, across, second], level) = ([(); 3].map(|()| case.random_sum(random)), case.variable(Domain::REAL));
    case.model.psd(&block![[level - &first, &across], [&across, level - &second]]).unwrap();
    case.charge(level.into(), |point| {
        let [first, across, second] = [&first, &across, &second].map(|entry| entry.value(point));
        Some(0.5 * (first + second + (first - second).hypot(2.0 * across)))
    });
}

/// Three sums of the binary variables, with whole or with rounded coefficients.
fn residuals(case: &Case, random: &mut Random) -> MatrixExpr {
    let unit = if random.random_bool(0.5) { 1.0 } else { std::f64::consts::FRAC_1_SQRT_2 };
    let mut weight = || unit * f64::from(random.random_range(-2..=2));
    MatrixExpr::from_fn(3, 1, |_, _| case.binaries.iter().map(|binary| weight() * binary).sum::<Expr>() + weight())
}

fn squared_length(residuals: &MatrixExpr, point: &[f64]) -> f64 {
    (0..residuals.rows()).map(|index| residuals[index].value(point).powi(2)).sum()
}

/// The second-order cone `tip >= |members|`, as the readers state it.
fn cone(case: &mut Case, tip: &Expr, members: impl IntoIterator<Item = Expr>) {
    let mut entries = vec![(0, 0, tip.clone())];
    for (member, index) in members.into_iter().zip(1..) {
        entries.extend([(index, 0, member), (index, index, tip.clone())]);
    }
    case.model.psd_entries(entries.len() / 2 + 1, entries).unwrap();
}

fn squares(case: &mut Case, random: &mut Random) {
    let (residuals, level) = (residuals(case, random), case.variable(Domain::REAL));
    let doubled = (0..residuals.rows()).map(|index| 2.0 * &residuals[index]);
    cone(case, &(1.0 + level), doubled.chain([1.0 - level]));
    case.charge(level.into(), |point| Some(squared_length(&residuals, point)));
}

fn ball(case: &mut Case, random: &mut Random) {
    const RADIUS: f64 = 2.3;
    let residuals = residuals(case, random);
    cone(case, &RADIUS.into(), (0..residuals.rows()).map(|index| residuals[index].clone()));
    case.charge(Expr::default(), |point| (squared_length(&residuals, point) <= RADIUS * RADIUS).then_some(0.0));
}
