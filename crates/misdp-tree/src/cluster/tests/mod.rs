//! The distributed search, in one process and without MPI.

mod builder;
mod checkpoints;
mod toy;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use self::toy::{LEAVES, OPTIMUM, Toy, model, solve, solve_with};
use crate::Verdict;
use crate::{BoundKind, Event, Options, SolveError, Status, Task};

fn threads(threads: usize) -> Options {
    Options::default().threads(threads)
}

#[test]
fn every_leaf_is_visited_exactly_once() {
    let model = model();
    for (seed, (ranks, each)) in [(1, 1), (2, 1), (3, 2), (4, 1), (7, 3), (20, 1), (80, 1)].into_iter().enumerate() {
        let (toy, task) = (Toy::exhaustive(), Task::of(&model).options(threads(each).seed(seed as u64)));
        let (outcome, traffic) = solve(&task.audit(vec![OPTIMUM]), ranks, &toy).unwrap();
        assert_eq!(
            (outcome.status(), outcome.solution(), outcome.bound()),
            (Status::Optimal, Some(&[OPTIMUM][..]), Some(OPTIMUM))
        );
        assert!(toy.visited().into_iter().eq(0..LEAVES), "{ranks} ranks");
        assert_eq!(outcome.nodes(), u64::from(2 * LEAVES - 1));
        assert_eq!((traffic.ranks, traffic.threads), (ranks as u64, (ranks * each) as u64));
        assert_eq!(traffic.moved_nodes > 0, ranks > 1);
        assert!(traffic.moved_bytes >= 100 * traffic.moved_nodes, "warm starts travel");
    }
}

#[test]
fn the_end_is_never_declared_early() {
    let model = model();
    for seed in 0..40 {
        // Few, quick nodes: most of the time the only work is in the network.
        let toy = Toy { weakness: 20, pause: Duration::from_micros(50 * (seed % 8)), ..Toy::exhaustive() };
        let task = Task::of(&model).options(threads(1).seed(seed));
        let (outcome, _) = solve(&task, 2 + seed as usize % 10, &toy).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(OPTIMUM)), "seed {seed}");
    }
}

#[test]
fn an_incumbent_prunes_on_every_rank() {
    let (model, toy) = (model(), Toy { weakness: 20, pause: Duration::from_millis(2), ..Toy::exhaustive() });
    let task = Task::of(&model).options(threads(1)).start(vec![OPTIMUM]);
    let [alone, together] = [1, 12].map(|ranks| solve(&task, ranks, &toy).unwrap().0.nodes());
    assert!(together < alone + alone / 10 && alone < u64::from(LEAVES), "{alone} alone, {together} together");
}

#[test]
fn the_reported_bound_is_always_valid_and_never_falls() {
    let (model, bounds) = (model(), Mutex::new(Vec::new()));
    let toy = Toy { pause: Duration::from_millis(4), ..Toy::exhaustive() };
    let task = Task::of(&model).options(threads(1)).observer(|event| {
        if let Event::Tick(progress) | Event::Incumbent(progress) = event {
            bounds.lock().unwrap().extend(progress.bound);
        }
    });
    solve(&task, 6, &toy).unwrap();
    let bounds = bounds.lock().unwrap();
    assert!(bounds.len() >= 2 && bounds.is_sorted() && bounds.iter().all(|&bound| bound <= OPTIMUM), "{bounds:?}");
}

#[test]
fn the_node_limit_is_exact() {
    let model = model();
    for (ranks, limit) in [(1, 5), (3, 0), (3, 1), (2, 37), (5, 300), (12, 1022)] {
        let task = Task::of(&model).options(threads(2).node_limit(limit));
        let (outcome, _) = solve(&task, ranks, &Toy::exhaustive()).unwrap();
        assert_eq!((outcome.status(), outcome.nodes()), (Status::NodeLimit, limit));
        assert!(outcome.bound() < Some(OPTIMUM));
    }
    let task = Task::of(&model).options(threads(1).node_limit(1023));
    assert_eq!(solve(&task, 4, &Toy::exhaustive()).unwrap().0.status(), Status::Optimal);
}

#[test]
fn time_limits_and_interrupts_stop_every_rank() {
    let (model, toy) = (model(), Toy { pause: Duration::from_millis(20), ..Toy::exhaustive() });
    for limit in [0, 150] {
        let task = Task::of(&model).options(threads(1).time_limit(Duration::from_millis(limit)));
        let (outcome, _) = solve(&task, 4, &toy).unwrap();
        assert!(outcome.status() == Status::TimeLimit && outcome.bound() < Some(OPTIMUM), "{outcome:?}");
    }
    let flag = Arc::new(AtomicBool::new(false));
    let task = Task::of(&model).options(threads(1).interrupt(Arc::clone(&flag))).observer(|event| {
        flag.fetch_or(matches!(event, Event::Tick(_)), Relaxed);
    });
    assert_eq!(solve(&task, 4, &toy).unwrap().0.status(), Status::Interrupted);
}

#[test]
fn what_happens_on_another_rank_reaches_rank_0() {
    let model = model();
    let task = Task::of(&model).options(threads(1));
    // With ten ranks the optimal leaf is rarely rank 0's, and never so in all of these runs.
    let ending = |surprise| solve(&task, 10, &Toy { surprise: Some(surprise), ..Toy::exhaustive() });

    let (outcome, _) = ending(|_| Verdict::Unsettled("a riddle".into())).unwrap();
    assert!(outcome.status() == Status::Undecided && outcome.reason().unwrap().ends_with("a riddle"));
    assert_eq!(ending(|_| Verdict::Unbounded).unwrap().0.status(), Status::Unbounded);
    let numerical = ending(|visit| {
        visit.mark_numerical();
        Verdict::Closed(f64::INFINITY)
    });
    assert_eq!(numerical.unwrap().0.bound_kind(), BoundKind::Numerical);
    let full = ending(|visit| {
        visit.halt(Status::MemoryLimit);
        Verdict::Stopped
    });
    assert_eq!(full.unwrap().0.status(), Status::MemoryLimit);

    let audited = Task::of(&model).options(threads(1)).audit(vec![OPTIMUM]);
    let toy = Toy { surprise: Some(|_| Verdict::Closed(f64::INFINITY)), ..Toy::exhaustive() };
    assert!(matches!(solve(&audited, 10, &toy), Err(SolveError::Audit(_))));
}

#[test]
fn ranks_with_another_strategy_get_no_nodes() {
    let (model, warnings) = (model(), Mutex::new(Vec::new()));
    let (toy, other) = (Toy::exhaustive(), Toy { name: "another toy", ..Toy::exhaustive() });
    let task = Task::of(&model).options(threads(1)).observer(|event| {
        if let Event::Warning(line) = event {
            warnings.lock().unwrap().push(line.to_owned());
        }
    });
    let (outcome, _) = solve_with(&task, 3, &|search| search.run(&toy), &|search| search.run(&other)).unwrap();
    assert!(outcome.status() == Status::Optimal && other.visited().is_empty());
    let no_tree = |_: &crate::Search<'_>| Err(SolveError::Option("no tree".into()));
    let (outcome, _) = solve_with(&task, 3, &|search| search.run(&toy), &no_tree).unwrap();
    assert_eq!(outcome.objective(), Some(OPTIMUM));
    assert_eq!(*warnings.lock().unwrap(), ["2 ranks chose another strategy than rank 0, and stay idle"; 2]);
    assert!(solve_with(&task, 12, &no_tree, &|search| search.run(&toy)).is_err());
}

#[test]
fn bad_input_releases_the_other_ranks() {
    let model = model();
    let task = Task::of(&model).options(threads(1).gap(-1.0));
    assert!(matches!(solve(&task, 12, &Toy::exhaustive()), Err(SolveError::Option(_))));
}

#[test]
fn a_model_arrives_unchanged() {
    use misdp_model::{Domain, Model, block};

    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::integer(-3e9, 4.0)), model.scalar("y", Domain::NONNEGATIVE));
    model.maximize(0.1 * x - 2.0 * y + 1e300).unwrap();
    model.constrain((x + 0.3 * y).between(-1.5, 7.0)).unwrap();
    model.constrain((0.0 * x).at_least(1.0)).unwrap();
    model.psd(&block![[x + 1.0, 0.25 * y], [0.25 * y, 0.0]]).unwrap();
    let bytes = crate::encoding::encode(&crate::portable::PortableModel::new(&model));
    let arrived: crate::portable::PortableModel = postcard::from_bytes(&bytes).unwrap();
    assert_eq!(arrived.to_model().unwrap(), model);
}
