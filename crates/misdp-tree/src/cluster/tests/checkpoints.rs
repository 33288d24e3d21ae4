//! Checkpoints, with and without other ranks.

use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use super::threads;
use super::toy::{LEAVES, Leaves, OPTIMUM, Toy, model, solve};
use crate::checkpoint::Checkpoint;
use crate::lending::unpack;
use crate::portable::PortableModel;
use crate::{BoundKind, Event, Outcome, SolveError, Status, Task};
use crate::{Search, Verdict};

const NEVER: Duration = Duration::MAX;

fn alone(task: &Task<'_>, toy: &Toy) -> Result<Outcome, SolveError> {
    Search::begin(task)?.run(toy)
}

/// The leaves below the open nodes of a checkpoint, in order.
fn open_leaves(path: &Path) -> Vec<u32> {
    let checkpoint = Checkpoint::read(path, PortableModel::new(&model()).fingerprint()).unwrap();
    let Some(tree) = checkpoint.tree else { return (0..LEAVES).collect() };
    let nodes = unpack::<Leaves>(&tree.open).unwrap();
    let mut leaves: Vec<u32> =
        nodes.iter().flat_map(|open| open.node.first..open.node.first + open.node.count).collect();
    leaves.sort_unstable();
    leaves
}

#[test]
fn runs_on_any_ranks_and_threads_add_up_to_one_search() {
    let (model, toy, folder) = (model(), Toy::exhaustive(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    let first = Task::of(&model).options(threads(1).node_limit(1)).checkpoint(&path, NEVER);
    let mut nodes = alone(&first, &toy).unwrap().nodes();
    for (ranks, each) in [(3, 1), (1, 4), (11, 2), (2, 2)] {
        let options = threads(each).node_limit(200);
        let task = Task::of(&model).options(options).checkpoint(&path, Duration::ZERO).resume(&path);
        nodes += solve(&task, ranks, &toy).unwrap().0.nodes();
    }
    let outcome = alone(&Task::of(&model).options(threads(2)).checkpoint(&path, NEVER).resume(&path), &toy).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(OPTIMUM)));
    assert_eq!(nodes + outcome.nodes(), u64::from(2 * LEAVES - 1));
    assert!(toy.visited().into_iter().eq(0..LEAVES));

    let again = alone(&Task::of(&model).resume(&path), &toy).unwrap();
    assert_eq!((again.status(), again.solution(), again.nodes()), (Status::Optimal, outcome.solution(), 0));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_checkpoint_taken_on_the_move_holds_each_unvisited_leaf_once() {
    let (model, folder) = (model(), tempfile::tempdir().unwrap());
    for ranks in [1, 5, 14] {
        let (path, sizes) = (folder.path().join(ranks.to_string()), Mutex::new(Vec::new()));
        let toy = Toy { pause: Duration::from_micros(700 * ranks as u64), ..Toy::exhaustive() };
        let inspect = |_: Event<'_>| {
            let (open, visited) = (open_leaves(&path), toy.visited());
            assert!(open.windows(2).all(|pair| pair[0] < pair[1]), "a node was saved twice");
            assert!((0..LEAVES).all(|leaf| open.contains(&leaf) || visited.contains(&leaf)), "a node was lost");
            sizes.lock().unwrap().push(open.len());
        };
        let task = Task::of(&model).options(threads(1)).checkpoint(&path, Duration::ZERO).observer(inspect);
        solve(&task, ranks, &toy).unwrap();
        assert!(sizes.lock().unwrap().iter().any(|&size| 0 < size && size < LEAVES as usize), "{ranks} ranks");
        assert!(open_leaves(&path).is_empty());
    }
}

#[test]
fn a_run_that_stops_before_its_tree_keeps_the_checkpoint() {
    let (model, toy, folder) = (model(), Toy::exhaustive(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    let before = alone(&Task::of(&model).options(threads(1).node_limit(600)).checkpoint(&path, NEVER), &toy).unwrap();
    let bytes = fs::read(&path).unwrap();
    let hurried = Task::of(&model).options(threads(1).time_limit(Duration::ZERO)).checkpoint(&path, NEVER);
    let (after, _) = solve(&hurried.resume(&path), 3, &Toy { name: "half built", ..Toy::exhaustive() }).unwrap();
    assert_eq!(
        (after.status(), after.objective(), after.bound()),
        (Status::TimeLimit, before.objective(), before.bound())
    );
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn doubts_survive_a_checkpoint() {
    let (model, folder) = (model(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    let resumed = |toy: Toy, gap: f64| {
        alone(&Task::of(&model).options(threads(4).gap(gap)).checkpoint(&path, NEVER), &toy).unwrap();
        alone(&Task::of(&model).resume(&path), &Toy::exhaustive()).unwrap()
    };
    let doubtful = |visit: &mut crate::Visit<'_>| {
        visit.mark_numerical();
        Verdict::Unsettled("a riddle".into())
    };
    let outcome = resumed(Toy { surprise: Some(doubtful), ..Toy::exhaustive() }, 0.0);
    assert_eq!((outcome.status(), outcome.bound_kind()), (Status::Undecided, BoundKind::Numerical));
    assert!(outcome.reason().unwrap().ends_with("a riddle"));
    assert_eq!(
        resumed(Toy { surprise: Some(|_| Verdict::Unbounded), ..Toy::exhaustive() }, 0.0).status(),
        Status::Unbounded
    );
    let outcome = resumed(Toy { weakness: 20, ..Toy::exhaustive() }, 0.5);
    assert!(outcome.status() == Status::Undecided && outcome.reason().unwrap().contains("wider gap"), "{outcome:?}");
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused_with_the_reason() {
    let (model, toy, folder) = (model(), Toy::exhaustive(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    alone(&Task::of(&model).options(threads(1).node_limit(2)).checkpoint(&path, NEVER), &toy).unwrap();
    let good = fs::read(&path).unwrap();
    let refusal = |model, toy: &Toy, bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let error = alone(&Task::of(model).resume(&path).checkpoint(&path, NEVER), toy).unwrap_err();
        assert!(matches!(error, SolveError::Checkpoint { .. }) && fs::read(&path).unwrap() == bytes);
        error.to_string()
    };
    for position in 0..good.len() {
        let mut flipped = good.clone();
        flipped[position] ^= 4;
        let expected = match position {
            0..16 => "not a checkpoint",
            16..20 => "this program reads versions up to 2",
            _ => "checksum",
        };
        assert!(refusal(&model, &toy, &flipped).contains(expected), "byte {position}");
        assert!(refusal(&model, &toy, &good[..position]).contains("damaged"), "{position} bytes");
    }
    let mut other = model.clone();
    other.maximize(model.objective().clone()).unwrap();
    assert!(refusal(&other, &toy, &good).contains("another model"));

    let mut lossy = Checkpoint::read(&path, PortableModel::new(&model).fingerprint()).unwrap();
    lossy.tree.as_mut().unwrap().open.pop();
    lossy.write(&path).unwrap();
    assert!(refusal(&model, &toy, &fs::read(&path).unwrap()).contains("does not hold every open node"));
}

#[test]
fn a_bad_destination_fails_at_once_and_a_later_failure_is_a_warning() {
    let (model, toy, folder) = (model(), Toy::exhaustive(), tempfile::tempdir().unwrap());
    let (notes, inner) = (folder.path().join("notes"), folder.path().join("inner"));
    fs::write(&notes, "a thesis").unwrap();
    for path in [&notes, &inner.join("search"), folder.path()] {
        let result = alone(&Task::of(&model).checkpoint(path, NEVER), &toy);
        assert!(matches!(result, Err(SolveError::Checkpoint { .. })) && toy.visited().is_empty());
    }
    assert_eq!(fs::read(&notes).unwrap(), b"a thesis");

    fs::create_dir(&inner).unwrap();
    let warnings = Mutex::new(0);
    let task = Task::of(&model).checkpoint(inner.join("search"), NEVER).observer(|event| match event {
        Event::Note(_) => fs::remove_dir_all(&inner).unwrap(),
        Event::Warning(line) => *warnings.lock().unwrap() += usize::from(line.contains("cannot be written")),
        _ => {}
    });
    assert_eq!((alone(&task, &toy).unwrap().status(), *warnings.lock().unwrap()), (Status::Optimal, 1));
}

#[test]
fn another_strategy_searches_what_it_cannot_translate_once() {
    let (model, folder) = (model(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    alone(&Task::of(&model).options(threads(1).node_limit(9)).checkpoint(&path, NEVER), &Toy::exhaustive()).unwrap();
    let other = Toy { name: "another toy", ..Toy::exhaustive() };
    let outcome = alone(&Task::of(&model).resume(&path).checkpoint(&path, NEVER), &other).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(OPTIMUM)));
    assert!(other.visited().into_iter().eq(0..LEAVES));
}

/// Written by release 0.1.0, after 20 nodes of the toy. It must never be regenerated.
#[test]
fn a_checkpoint_of_version_1_still_opens() {
    let (model, folder) = (model(), tempfile::tempdir().unwrap());
    let path = folder.path().join("search");
    fs::write(&path, include_bytes!("version-1.checkpoint")).unwrap();
    let outcome = alone(&Task::of(&model).options(threads(4)).resume(&path), &Toy::exhaustive()).unwrap();
    assert_eq!((outcome.objective(), outcome.nodes()), (Some(OPTIMUM), u64::from(2 * LEAVES - 1 - 20)));
}
