//! The rules for packings hold at every point that enumeration finds, and refuse blocks and rows that only look the part.

use misdp_model::{Domain, MatrixExpr, Model, block};
use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Kernel, Part, Reading, Shape, Source, Step, Sum};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{close, form, split};

fn pack(points: std::ops::Range<u32>, shape: Shape) -> Step {
    Step::Pack { block: 0, points: points.collect(), shape }
}

/// `scale * Y - shift * J` for four points that are all present.
fn centred(domain: Domain, scale: f64, shift: f64) -> Model {
    let mut model = Model::new();
    let same = model.symmetric_with_diagonal("Y", 4, domain, 1.0);
    model.psd(&(same * scale - MatrixExpr::ones(4, 4) * shift)).unwrap();
    model
}

/// Three points in at most two classes, each with at most two of them. The border is a multiple of the diagonal.
fn bordered(multiple: f64) -> Model {
    let mut model = Model::new();
    let same = model.symmetric("Y", 3, Domain::BINARY);
    let (border, classes) = (same.diag() * multiple, model.scalar("K", Domain::real(0.0, 2.5)));
    model.psd(&block![[&same, &border], [border.t(), classes]]).unwrap();
    model.constrain((same.diag() * 2.0 - same.row_sums()).at_least(0.0)).unwrap();
    model
}

/// Two points in two labelled classes, of which the first holds at most one.
fn anchored(places: Domain, diagonal: Domain) -> Model {
    let mut model = Model::new();
    let (placed, present) = (model.matrix("P", 2, 2, places), model.vector("x", 2, diagonal));
    let same = model.symmetric_with_diagonal("X", 2, Domain::REAL, &present);
    model.psd(&block![[MatrixExpr::identity(2), placed.t()], [&placed, &same]]).unwrap();
    model.constrain((placed.row_sums() - present).at_least(0.0)).unwrap();
    model.constrain((1.0 - placed[(0, 0)].clone() - placed[(1, 0)].clone()).at_least(0.0)).unwrap();
    model
}

fn fact(index: u32) -> Sum {
    Sum::of(Source::Fact(index), 1)
}

fn anchors() -> Step {
    pack(0..4, Shape::Anchored(vec![fact(0), fact(1)]))
}

fn at_most_two(centres: &[u32]) -> Step {
    let row = form(&[(0, -1), (1, -1), (2, -1)], 2);
    Step::ClassRow { row, centres: centres.iter().map(|&centre| (centre, fact(centre))).collect() }
}

/// The first class has room for one point, and the second for `room`.
fn rooms(room: i64, centres: &[u32]) -> Step {
    let reason = |centre: u32| if centre == 0 { fact(2) } else { Sum::default() };
    let row = form(&[(0, 1), (1, room), (2, -1), (3, -1)], 0);
    Step::ClassRow { row, centres: centres.iter().map(|&centre| (centre, reason(centre))).collect() }
}

fn after(model: &Model, steps: &[Step]) -> Result<Kernel, String> {
    let mut kernel = Kernel::new(model, Reading::Decimal).unwrap();
    steps.iter().try_for_each(|step| kernel.apply(step)).map_err(|fault| fault.to_string())?;
    Ok(kernel)
}

#[track_caller]
fn assert_refused(model: &Model, steps: &[Step], expected: &str) {
    let message = after(model, steps).unwrap_err();
    assert!(message.contains(expected), "{message}");
}

/// The feasible points whose values are halves from 0 to 1, with a last one that may be up to 2.5 and is then rounded down.
fn feasible_points(model: &Model) -> Vec<Vec<Dyadic>> {
    let count = model.variable_count();
    let point = |code: usize| {
        let bits = (0..count - 1).map(|at| (code >> at & 1) as f64);
        bits.chain([(code >> (count - 1)) as f64 / 2.0]).collect::<Vec<f64>>()
    };
    let feasible = (0..6 << (count - 1)).map(point).filter(|point| model.check(point).is_ok());
    let exact = |point: Vec<f64>| {
        point.iter().copied().chain([point[count - 1].floor()]).map(|value| Dyadic::from_f64(value).unwrap()).collect()
    };
    feasible.map(exact).collect()
}

#[test]
fn every_source_holds_at_every_point() {
    let cases = [
        (centred(Domain::BINARY, 3.0, 1.0), vec![pack(0..4, Shape::Centred)], 14),
        (centred(Domain::BINARY, 0.2, 0.1), vec![pack(0..4, Shape::Centred)], 8),
        (bordered(1.0), vec![pack(0..3, Shape::Bordered(3)), at_most_two(&[0, 1, 2])], 42),
        (bordered(1.0), vec![pack(0..3, Shape::Plain), at_most_two(&[0, 1, 2])], 42),
        (anchored(Domain::BINARY, Domain::BINARY), vec![anchors(), rooms(2, &[0, 1])], 8),
    ];
    let random = &mut Random::seed_from_u64(0);
    for (model, steps, count) in cases {
        let (kernel, points) = (after(&model, &steps).unwrap(), feasible_points(&model));
        assert_eq!(points.len(), count);
        let order = kernel.packing().unwrap().order() as u32 - 1;
        let mut tight = 0;
        for _ in 0..300 {
            let point = random.random_range(0..order);
            let source = if steps.len() > 1 && random.random() {
                Source::Product {
                    row: 0,
                    part: [Part::All, Part::Inside(point), Part::Outside(point)][random.random_range(0..3)],
                }
            } else {
                let vector = (0..order).map(|point| (point, random.random_range(-1..=1))).collect();
                Source::Consecutive { vector, level: random.random_range(-2..=2) }
            };
            let mut function = Affine::default();
            kernel.add_sum(&mut function, &Dyadic::ONE, &Sum::of(source, 1)).unwrap();
            let least = points.iter().map(|point| function.value(point)).min().unwrap();
            assert!(!least.is_negative());
            tight += usize::from(least.is_zero());
        }
        assert!(tight > 50, "{tight}");
        for point in &points {
            assert!(
                kernel.facts().iter().all(|fact| fact
                    .range
                    .lower
                    .iter()
                    .all(|side| *side <= fact.function.value(point)))
            );
            for (variable, value) in kernel.variables().iter().zip(point) {
                assert!(variable.range.lower.iter().all(|side| side <= value));
                assert!(
                    variable.range.upper.iter().all(|side| side >= value) && (!variable.integer || value.is_integer())
                );
            }
        }
    }
}

#[test]
fn a_block_that_is_no_packing() {
    let (centre, ternary) = ([pack(0..4, Shape::Centred)], Domain::integer(0.0, 2.0));
    assert_refused(&centred(Domain::UNIT, 3.0, 1.0), &centre, "not 0 or 1");
    assert_refused(&centred(ternary, 3.0, 1.0), &centre, "not 0 or 1");
    assert_refused(&centred(Domain::BINARY, 3.0, 1.0), &[pack(0..4, Shape::Plain)], "least entry is not 0");
    assert_refused(&bordered(1.0), &[pack(0..3, Shape::Centred)], "diagonal is not constant");
    assert_refused(&bordered(0.5), &[pack(0..3, Shape::Bordered(3))], "border is not the diagonal");
    assert_refused(&bordered(1.0), &[pack(0..3, Shape::Bordered(4))], "no block row 4");

    let mut loose = Model::new();
    let same = loose.symmetric_with_diagonal("Y", 4, Domain::BINARY, 2.0);
    loose.psd(&(same * 3.0 - MatrixExpr::ones(4, 4))).unwrap();
    assert_refused(&loose, &centre, "transitive");

    assert_refused(&anchored(Domain::UNIT, Domain::BINARY), &[anchors()], "not an integer");
    assert_refused(&anchored(Domain::BINARY, ternary), &[anchors()], "may exceed 1");
    let model = anchored(Domain::BINARY, Domain::BINARY);
    assert_refused(&model, &[pack(0..4, Shape::Anchored(vec![fact(0), Sum::default()]))], "has an anchor");
    assert_refused(&model, &[pack(0..4, Shape::Anchored(Vec::new()))], "not the identity");
    assert_refused(&model, &[anchors(), anchors()], "one already");
    assert_refused(&model, &[split(&[(0, 1)], 0), anchors(), close(), close()], "outside all cases");
}

#[test]
fn a_class_row_that_some_class_may_break() {
    let (model, packing) = (bordered(1.0), pack(0..3, Shape::Bordered(3)));
    assert_refused(&model, &[at_most_two(&[0, 1, 2])], "no step has found one");
    for centres in [&[0, 1][..], &[0, 1, 1], &[]] {
        assert_refused(&model, &[packing.clone(), at_most_two(centres)], "may have no centre");
    }
    let model = anchored(Domain::BINARY, Domain::BINARY);
    assert_refused(&model, &[anchors(), rooms(1, &[0, 1])], "the row of a class");
    for centres in [&[0][..], &[0, 0]] {
        assert_refused(&model, &[anchors(), rooms(1, centres)], "may have no centre");
    }
}

#[test]
fn a_product_that_may_be_negative() {
    // Each class that is not empty has a point, but a class may be empty.
    let centres = (0..4).map(|centre| (centre, Sum::default())).collect();
    let steps =
        [pack(0..4, Shape::Centred), Step::ClassRow { row: form(&[(0, 1), (1, 1), (2, 1), (3, 1)], -1), centres }];
    let model = centred(Domain::BINARY, 3.0, 1.0);
    let using = |source: Source, multiplier: i64| [&steps[..], &[Step::Tighten(Sum::of(source, multiplier))]].concat();
    let product = |row, part| Source::Product { row, part };
    assert!(after(&model, &using(product(0, Part::Inside(0)), 1)).is_ok());
    assert_refused(&model, &using(product(0, Part::All), 1), "empty class");
    assert_refused(&model, &using(product(0, Part::Outside(0)), 1), "empty class");
    assert_refused(&model, &using(product(0, Part::Inside(0)), -1), "wrong sign");
    assert_refused(&model, &using(product(0, Part::Inside(4)), 1), "no point 4");
    assert_refused(&model, &using(product(1, Part::Inside(0)), 1), "no class row 1");
    let consecutive = |point| Source::Consecutive { vector: vec![(point, 1)], level: 0 };
    assert_refused(&model, &using(consecutive(0), -1), "wrong sign");
    assert_refused(&model, &using(consecutive(4), 1), "no point 4");
}
