use misdp_io::{ModelFormat, Source};
use misdp_model::{Domain, Expr, Model, Sense, Var};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn interval(random: &mut Random, number: fn(&mut Random) -> f64) -> (f64, f64) {
    let (low, high) = (number(random), number(random));
    [(low, f64::INFINITY), (f64::NEG_INFINITY, high), (low, low), (low, high), (0.0, high)][random.random_range(0..5)]
}

fn random_model(random: &mut Random, number: fn(&mut Random) -> f64) -> Model {
    let mut model = Model::new();
    let count = random.random_range(0..4);
    for _ in 0..count {
        let (lower, upper) = interval(random, number);
        let domains = [Domain::REAL, Domain::real(lower, upper), Domain::integer(lower, upper)];
        model.scalar("x", domains[random.random_range(0..3)]);
    }
    let expression = |random: &mut Random| {
        let terms = (0..count)
            .map(|index| (Var::from_index(index), if random.random_bool(0.6) { number(random) } else { 0.0 }));
        Expr::new(terms.collect::<Vec<_>>(), number(random))
    };
    let sense = if random.random() { Sense::Maximize } else { Sense::Minimize };
    model.optimize(sense, expression(random)).unwrap();
    for _ in 0..random.random_range(0..4) {
        let (lower, upper) = interval(random, number);
        model.constrain(expression(random).between(lower, upper)).unwrap();
    }
    for _ in 0..random.random_range(0..3) {
        let order = random.random_range(1..4);
        let entry = |_| (random.random_range(0..order), random.random_range(0..order), expression(random));
        model.psd_entries(order, (0..order).map(entry)).unwrap();
    }
    model
}

fn small(random: &mut Random) -> f64 {
    f64::from(random.random_range(-1..=2))
}

fn awkward(random: &mut Random) -> f64 {
    (random.random::<f64>() - 0.5)
        * 10f64.powi(random.random_range(-300..300) / [1, 20, 300][random.random_range(0..3)])
}

fn text(model: &Model, format: ModelFormat) -> String {
    let mut bytes = Vec::new();
    format.write(model, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn models_read_back_equal() {
    let mut random = Random::seed_from_u64(1);
    for case in 0..3000 {
        let model = random_model(&mut random, if case % 2 == 0 { small } else { awkward });
        for &format in ModelFormat::ALL {
            let file = Source::from_text(format!("model.{}", format.name()), text(&model, format));
            assert_eq!(ModelFormat::detect(&file), Some(format));
            assert_eq!(format.read(&file).as_ref(), Ok(&model), "{}", file.text());
        }
    }
}

/// Other tools ignore the comments on rows, and users edit files without updating them.
#[test]
fn the_feasible_set_does_not_depend_on_the_comments() {
    let mut random = Random::seed_from_u64(2);
    let mut feasible = 0;
    for _ in 0..1000 {
        let model = random_model(&mut random, small);
        for (format, mark) in [(ModelFormat::Cbf, '#'), (ModelFormat::Sdpa, '*')] {
            let steps: String = (0..random.random_range(0..6))
                .map(|_| [" 1J", " 2B", " 1N", " 1K"][random.random_range(0..4)])
                .collect();
            let text = format!("{mark} misdp 1 rows{steps}\n{}", text(&model, format).replace("misdp 1 rows", ""));
            let altered = format.read(&Source::from_text("model", &text)).unwrap();
            for _ in 0..10 {
                let point: Vec<f64> = (0..model.variable_count()).map(|_| small(&mut random)).collect();
                assert_eq!(altered.check(&point).ok(), model.check(&point).ok(), "{point:?} in {text}");
                feasible += usize::from(model.check(&point).is_ok());
            }
        }
    }
    assert!(feasible > 500, "only {feasible} points were feasible");
}
