//! Nodes that one engine left in a checkpoint are taken up by the other.

use std::sync::Mutex;
use std::time::Duration;

use misdp_solver::{EngineChoice, Event, Solver, Status};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::ladders::design;
use crate::{assert_optimal, options, solve};

/// The number of nodes that the log says were resumed. It empties the log.
fn resumed_nodes(log: &Mutex<String>) -> usize {
    let text = std::mem::take(&mut *log.lock().unwrap());
    text.split("resuming ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn open_nodes_stay_apart_under_the_other_engine() {
    let folder = tempfile::tempdir().unwrap();
    let mut forests = 0;
    for seed in 0..100 {
        let model = design(&mut Random::seed_from_u64(seed));
        let mut engines = [EngineChoice::Ipm, EngineChoice::Lp];
        engines.rotate_left(seed as usize % 2);
        let path = folder.path().join(format!("{seed}.checkpoint"));
        let first = Solver::new(&model).options(options().engine(engines[0]).heuristics(false).node_limit(2));
        let stopped = first.checkpoint(&path, Duration::from_secs(3600)).solve().unwrap();
        let Some(optimum) = solve(&model).objective().filter(|_| stopped.status() == Status::NodeLimit) else {
            continue;
        };
        let log = Mutex::new(String::new());
        let observer = |event: Event<'_>| {
            if let Event::Note(line) = event {
                log.lock().unwrap().push_str(line);
            }
        };
        let second = Solver::new(&model).options(options().engine(engines[1])).observer(observer);
        assert_optimal(&second.resume(&path).solve().unwrap(), optimum);
        let open = resumed_nodes(&log);
        Solver::new(&model).options(options().engine(engines[0])).observer(observer).resume(&path).solve().unwrap();
        assert_eq!(open, resumed_nodes(&log), "seed {seed}");
        forests += usize::from(open > 1);
    }
    assert!(forests >= 10, "{forests}");
}
