//! Every formulation of every problem, on seeded instances.

use misdp_problems::catalog::{self, Entry};
use misdp_problems::{Built, Instance};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{answers, best};

fn instances(size: usize, seeds: u64) -> impl Iterator<Item = Instance> {
    // A completion's size is its number of rows, not of objects.
    let size = move |entry: &Entry| if entry.name() == "matrix-completion" { size / 2 } else { size };
    catalog::problems()
        .iter()
        .flat_map(move |entry| (0..seeds).map(move |seed| entry.generate(size(entry), seed).unwrap()))
}

fn builds(instance: &Instance) -> impl Iterator<Item = Built> {
    instance.formulations().into_iter().map(|formulation| instance.build(Some(formulation.name())).unwrap())
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * b.abs().max(1.0)
}

#[test]
fn every_solution_lifts_with_its_value_and_comes_back() {
    for instance in instances(4, 6).chain(instances(5, 2)) {
        let answers = answers(&instance);
        assert!(!answers.is_empty(), "{instance:?}");
        for built in builds(&instance) {
            for answer in &answers {
                let context = format!("{} as {}: {}", instance.name(), built.formulation(), answer.solution);
                let point = built.encode(&answer.solution).expect(&context);
                assert!(is_close(built.model().check(&point).expect(&context), answer.objective), "{context}");
                assert!(is_close(built.decode(&point).expect(&context).objective, answer.objective), "{context}");
                assert_eq!(instance.evaluate(&answer.solution), Ok(answer.objective), "{context}");
            }
        }
        instance.picture(&answers[0].solution).unwrap();
    }
}

#[test]
fn the_heuristics_find_small_optima() {
    for entry in catalog::problems() {
        let optimal = (0..12).filter(|&seed| {
            let instance =
                entry.generate(if ["qmp", "matrix-completion"].contains(&entry.name()) { 4 } else { 7 }, seed).unwrap();
            let built = instance.build(None).unwrap();
            let value = built.start(seed).map(|start| built.model().check(&start).unwrap());
            value.is_some_and(|value| is_close(value, best(&instance).unwrap().objective))
        });
        // These three only descend, since the solver rounds and searches their models itself.
        let expected = if ["max-cut", "qubo", "qcqp"].contains(&entry.name()) { 1 } else { 11 };
        let optimal = optimal.count();
        assert!(optimal >= expected, "{}: {optimal} of 12", entry.name());
    }
}

#[test]
fn any_values_improve_to_a_feasible_point_or_none() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for instance in instances(8, 4) {
        for built in builds(&instance).filter(Built::has_improver) {
            let count = built.model().variable_count();
            let mut points: Vec<Vec<f64>> = (0..6).map(|_| (0..count).map(|_| random.random()).collect()).collect();
            points.extend([0.0, 1.0, -7.0, f64::NAN].map(|value| vec![value; count]));
            let improved: Vec<_> = points.iter().filter_map(|point| built.improve(point, 3)).collect();
            assert!(!improved.is_empty(), "{} as {}", instance.name(), built.formulation());
            assert!(improved.iter().all(|point| built.model().check(point).is_ok()));
            assert!(built.improve(&vec![0.0; count + 1], 3).is_none());
        }
    }
}

#[test]
fn the_smallest_instances_are_refused_or_work() {
    for (entry, size, seed) in itertools::iproduct!(catalog::problems(), 0..4, 0..6) {
        let Ok(instance) = entry.generate(size, seed) else {
            assert!(entry.name() != "max-cut" && entry.name() != "qubo");
            continue;
        };
        let optimum = best(&instance);
        for built in builds(&instance) {
            assert!(built.start(seed).is_none_or(|start| built.model().check(&start).is_ok()));
            built.improve(&vec![0.5; built.model().variable_count()], seed);
            if let Some(optimum) = &optimum {
                let value = built.model().check(&built.encode(&optimum.solution).unwrap());
                assert!(is_close(value.unwrap(), optimum.objective), "{} of size {size}", entry.name());
            }
        }
    }
}

#[test]
fn every_variable_has_bounds() {
    for instance in instances(6, 4) {
        for built in builds(&instance) {
            assert!(built.model().domains().iter().all(|domain| (domain.upper() - domain.lower()).is_finite()));
        }
    }
}

/// Cuts long decimals to six digits, since the last ones of a computed cosine differ between processors.
fn shortened(text: &str) -> String {
    let mut decimals: Option<usize> = None;
    let keep = |character: &char| {
        decimals = if *character == '.' {
            Some(0)
        } else {
            decimals.filter(|_| character.is_ascii_digit()).map(|count| count + 1)
        };
        decimals.is_none_or(|count| count <= 6)
    };
    text.chars().filter(keep).collect()
}

#[test]
fn one_small_model_of_each_formulation() {
    for entry in catalog::problems() {
        for formulation in entry.formulations() {
            let size = match (entry.name(), formulation.name()) {
                ("tsp", "scheme" | "connectivity") => 5,
                ("partition" | "equipartition" | "bisection" | "stable-set" | "clique" | "coloring", _) => 4,
                ("qap" | "matrix-completion", "matrix-lifted" | "nuclear-norm") => 2,
                _ => 3,
            };
            let mut instances = (1..5).map(|seed| entry.generate(size, seed).unwrap());
            let instance = instances.find(|instance| instance.formulations().contains(formulation)).unwrap();
            let model = shortened(&instance.build(Some(formulation.name())).unwrap().model().to_string());
            let text = format!("{} as {formulation}: {}\n\n{model}", entry.name(), instance.describe());
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(format!("{}--{formulation}", entry.name()), text);
            });
        }
    }
}
