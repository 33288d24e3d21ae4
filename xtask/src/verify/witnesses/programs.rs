//! Section 3: binary quadratic programs and matrix programs.

use misdp_formulations::{Classes, Cover, Load, MatrixQuadratic, Qcqp, Qmp, Quadratic};
use misdp_model::{Domain, Model, Sense, Var};
use misdp_problems::{BinPacking, Formulation, Knapsack, MaxKCut, Problem};
use ndarray::array;

use super::is_psd;
use crate::Result;
use crate::verify::exactness::relaxation;
use crate::verify::generic::graph;
use crate::verify::{Check, close, ensure, integer_points};

pub(in crate::verify) const CHECKS: &[Check] = &[
    Check { item: "Lemma 1", claim: "aggregation tightens the relaxation, from -1 to 0", run: aggregation },
    Check {
        item: "Section 3.1",
        claim: "the set-completely-positive model needs <aa', X> = b^2",
        run: completely_positive,
    },
    Check { item: "Theorem 9", claim: "a binary x forces X = xx', on a grid of halves", run: binary_border },
    Check { item: "Theorem 10", claim: "a partition needs x = 1 as well as diag X = 1", run: partition_border },
    Check {
        item: "Theorem 10",
        claim: "a negative right side is refused, and infeasible in QMP2",
        run: negative_limit,
    },
    Check { item: "Theorem 10", claim: "integrality on part of X is not enough", run: partial_integrality },
    Check {
        item: "Theorem 11",
        claim: "B belongs below the diagonal; P and X must both be binary",
        run: second_program,
    },
    Check {
        item: "Example 3",
        claim: "paying each pair twice changes the minimiser; z = rank needs c > 0",
        run: bin_packing,
    },
    Check { item: "Example 4", claim: "earning each pair twice changes the maximiser", run: knapsack },
];

/// min -2 x₁x₂ subject to x₁ + x₂ = 1.
fn one_of_two() -> Qcqp {
    let mut program = Qcqp::new(2, Sense::Minimize, Quadratic::new().product(0, 1, -2.0));
    program.constrain(Quadratic::new().linear(&[1.0, 1.0]).equals(1.0));
    program
}

fn aggregation() -> Result<usize> {
    let (plain, aggregated) =
        (relaxation(one_of_two().lifted()?.model())?, relaxation(one_of_two().aggregated()?.model())?);
    ensure!(close(plain, -1.0, 1e-4) && close(aggregated, 0.0, 1e-4), "the bounds are {plain} and {aggregated}");
    Ok(2)
}

fn completely_positive() -> Result<usize> {
    // The average of the lifts of 00 and 11 is in the cone by definition.
    let average = [0.5; 3];
    ensure!(
        one_of_two().lifted()?.model().relaxed().check(&average) == Ok(-1.0),
        "the printed model rejects the average"
    );
    let corrected = one_of_two().completely_positive_relaxation()?;
    ensure!(
        corrected.check(&average).is_err() && close(relaxation(&corrected)?, 0.0, 1e-4),
        "the corrected model is not exact"
    );
    Ok(2)
}

fn binary_border() -> Result<usize> {
    let mut model = Model::new();
    let chosen = model.vector("x", 4, Domain::BINARY);
    let doubled = model.symmetric_with_diagonal("2X", 4, Domain::integer(-4.0, 4.0), 2.0 * &chosen);
    model.psd(&misdp_model::block![[1.0, chosen.t()], [&chosen, &doubled / 2.0]])?;
    let points = integer_points::feasible(&model)?;
    for point in &points {
        let x = chosen.value(point);
        ensure!(doubled.value(point) == 2.0 * x.dot(&x.t()), "{point:?} is feasible");
    }
    ensure!(points.len() == 16, "{} points are feasible", points.len());
    Ok(points.len())
}

fn program(objects: usize, classes: Classes, cover: Cover) -> Qmp {
    Qmp::new(objects, classes, cover, Sense::Minimize, MatrixQuadratic::new())
}

fn partition_border() -> Result<usize> {
    // k = 1 with X = I and x = 0; then k = 4, a = 2, b = 1 with X = 1 and x = 2, for which Xa <= bx.
    ensure!(
        is_psd(&ndarray::Array2::eye(3)) && is_psd(&array![[4.0, 2.0], [2.0, 1.0]]),
        "a printed witness is infeasible"
    );
    let one_class = integer_points::feasible(program(2, Classes::AtMost(1), Cover::Partition).qmp1()?.model())?;
    ensure!(one_class == [[1.0]], "one class allows {one_class:?}");
    let mut overweight = program(1, Classes::AtMost(4), Cover::Partition);
    overweight.limit(Load::at_most(vec![2.0], 1.0));
    ensure!(integer_points::feasible(overweight.qmp1()?.model())?.is_empty(), "the capacity is lost");
    Ok(2)
}

fn negative_limit() -> Result<usize> {
    let mut must_pack = program(1, Classes::AtMost(1), Cover::Packing);
    must_pack.limit(Load::at_most(vec![-1.0], -1.0));
    ensure!(
        must_pack.qmp1().is_err_and(|error| error.to_string().contains("`loads`")),
        "QMP1 takes a negative right side"
    );
    ensure!(integer_points::feasible(must_pack.qmp2()?.model())? == [[1.0]], "QMP2 allows the empty class");
    Ok(2)
}

/// Whether `point` is feasible with the listed variables continuous, and infeasible as the model stands.
fn needs_integrality(model: &Model, point: &[f64], continuous: impl IntoIterator<Item = usize>) -> Result<bool> {
    let mut partial = model.clone();
    continuous.into_iter().try_for_each(|index| partial.set_domain(Var::from_index(index), Domain::UNIT))?;
    Ok(partial.check(point).is_ok() && model.check(point).is_err())
}

fn partial_integrality() -> Result<usize> {
    let model = |objects, classes, cover| {
        program(objects, Classes::AtMost(classes), cover).qmp1().map(|lift| lift.into_model())
    };
    ensure!(needs_integrality(&model(2, 2, Cover::Packing)?, &[1.0, 1.0, 0.5], [2])?, "the diagonal would do");
    ensure!(needs_integrality(&model(1, 1, Cover::Packing)?, &[0.5], [0])?, "the entries off the diagonal would do");
    ensure!(needs_integrality(&model(3, 3, Cover::Partition)?, &[0.0, 0.0, 0.5], [2])?, "the first row would do");
    // The Grötzsch graph: a 5-cycle, a twin of each vertex, and an apex joined to the twins.
    let groetzsch = graph(11, |i, j| if j == 10 { i >= 5 } else { i < 5 && [1, 4].contains(&((j - i) % 5)) })?;
    let problem = MaxKCut::at_most(groetzsch, 3)?;
    let (optimum, bound) =
        (problem.enumerate().map(|best| best.0), relaxation(problem.formulate(Formulation::QMP1)?.model())?);
    ensure!(optimum == Some(19.0) && close(bound, 20.0, 1e-5), "the Grötzsch graph gives {optimum:?} and {bound}");
    Ok(4)
}

fn second_program() -> Result<usize> {
    let single = array![[0.0, 1.0], [0.0, 0.0]];
    let (printed, right) =
        ((&single.t() * &single.t()).sum() + (&single.t() * &single).sum(), 2.0 * (&single * &single).sum());
    let lift =
        Qmp::new(2, Classes::AtMost(2), Cover::Packing, Sense::Minimize, MatrixQuadratic::new().placed(0, 1, 2.0))
            .qmp2()?;
    let ours = lift.model().check(&lift.encode(&vec![Some(1), None]).ok_or("no point")?)?;
    ensure!(printed == 1.0 && ours == right, "B = P = E12 gives {printed} as printed and {ours} here");
    ensure!(is_psd(&array![[1.0, 0.0, 1.0], [0.0, 1.0, 1.0], [1.0, 1.0, 2.0]]), "P = [1 1], X = [2] is not PSD");
    let one = program(1, Classes::AtMost(2), Cover::Packing).qmp2()?.into_model();
    ensure!(
        one.check(&[1.0, 1.0, 2.0]).is_err() && needs_integrality(&one, &[0.5, 0.5, 1.0], 0..2)?,
        "one of P and X would do"
    );
    let both_used = program(2, Classes::Exactly(2), Cover::Partition).qmp2()?.into_model();
    ensure!(
        needs_integrality(&both_used, &[0.5, 0.5, 0.5, 0.5, 1.0], 0..4)?,
        "exact rank would hold with P continuous"
    );
    Ok(4)
}

fn bin_packing() -> Result<usize> {
    let best = |pair: f64| -> Result<_> {
        Ok(BinPacking::new(vec![1.0; 2], 2.0, 3.0, array![[0.0, pair], [pair, 0.0]])?.enumerate())
    };
    ensure!(
        best(2.0)? == Some((5.0, vec![0, 0])) && best(4.0)? == Some((6.0, vec![0, 1])),
        "the minimisers are not as stated"
    );
    let free =
        BinPacking::new(vec![1.0; 2], 2.0, 0.0, array![[0.0, -1.0], [-1.0, 0.0]])?.formulate(Formulation::QMP1)?;
    let (one_bin, large_corner) = (free.model().check(&[1.0, 1.0]), [1.0, 2.0]);
    ensure!(
        free.model().check(&large_corner) == one_bin && free.decode(&large_corner) == Some(vec![0, 0]),
        "bins are read from z"
    );
    Ok(3)
}

fn knapsack() -> Result<usize> {
    let best = |pair: f64| -> Result<_> {
        let pairs = array![[0.0, pair, 0.0], [pair, 0.0, 0.0], [0.0; 3]];
        Ok(Knapsack::new(vec![1.0, 1.0, 2.0], vec![2.0], vec![0.0, 0.0, 3.0], pairs)?.enumerate())
    };
    ensure!(best(2.0)? == Some((3.0, vec![None, None, Some(0)])), "the true optimum is not item 3");
    ensure!(best(4.0)? == Some((4.0, vec![Some(0), Some(0), None])), "the printed optimum is not items 1 and 2");
    Ok(2)
}
