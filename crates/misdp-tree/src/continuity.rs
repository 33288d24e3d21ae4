//! What ties a search to others: the run that it resumes, the checkpoints that it leaves, and the other ranks.

use std::path::Path;
use std::sync::{Mutex, OnceLock};

use crate::Search;
use crate::checkpoint::{self, Checkpoint, SavedTree};
use crate::cluster::{Link, Traffic};
use crate::encoding::Point;
use crate::portable::PortableModel;
use crate::search::lock;
use crate::{Event, SolveError};

#[derive(Default)]
pub(crate) struct Continuity {
    fingerprint: OnceLock<u128>,
    /// The tree takes these two when it starts.
    pub(crate) resumed: Mutex<Option<SavedTree>>,
    pub(crate) link: Mutex<Option<Link>>,
    pub(crate) traffic: OnceLock<Traffic>,
}

impl Search<'_> {
    pub(crate) fn fingerprint(&self) -> u128 {
        *self.continuity.fingerprint.get_or_init(|| PortableModel::new(self.model()).fingerprint())
    }

    /// Reads the checkpoint to resume, and writes the first one, so that a bad path fails before any work is done.
    pub(crate) fn open_checkpoints(&self) -> Result<(), SolveError> {
        if self.task().resume.is_none() && self.task().checkpoint.is_none() {
            return self.open_journal(false);
        }
        let mut tree = None;
        if let Some(path) = &self.task().resume {
            let saved = Checkpoint::read(path, self.fingerprint())?;
            let incumbent = saved.incumbent.map(|point| point.values());
            if let Some(Err(violation)) = incumbent.as_ref().map(|point| self.adopt_saved(point)) {
                return Err(checkpoint::refusal(path, format!("its solution is not feasible: {violation}")));
            }
            if saved.numerical {
                self.mark_numerical();
            }
            self.least_bound.set(saved.tree.as_ref().map_or(f64::NEG_INFINITY, SavedTree::least_bound));
            tree = saved.tree;
            if let Some((ledger, point)) = tree.as_ref().map(|tree| &tree.ledger).zip(incumbent)
                && ledger.trouble.is_none()
                && self.task().proof.is_none()
                && self.reopens(ledger.closed_bound, self.cost(&point))
            {
                self.tell(Event::Warning(
                    "the checkpoint closed nodes too early, so the search starts again from its bound",
                ));
                tree = None;
            }
        }
        let first = self.checkpoint_of(tree);
        let path = self.task().checkpoint.as_ref().map(|checkpoint| &checkpoint.0);
        path.map_or(Ok(()), |path| checkpoint::require_replaceable(path))?;
        // Whenever the run is killed, the journal must have all that the checkpoint on the disk has closed.
        if first.tree.is_some() {
            self.open_journal(true)?;
        }
        if let Some(path) = path {
            self.write_checkpoint(&first, path)?;
            *lock(&self.continuity.link) = Some(Link::alone());
        }
        if first.tree.is_none() {
            self.open_journal(false)?;
        }
        *lock(&self.continuity.resumed) = first.tree;
        Ok(())
    }

    fn open_journal(&self, has_tree: bool) -> Result<(), SolveError> {
        let Some(recorder) = &self.task().proof else { return Ok(()) };
        let checkpoint = self.task().checkpoint.as_ref().map(|checkpoint| checkpoint.0.as_path());
        recorder.open(self.task().resume.as_deref().filter(|_| has_tree), checkpoint)
    }

    pub(crate) fn write_checkpoint(&self, checkpoint: &Checkpoint, path: &Path) -> Result<(), SolveError> {
        self.task().proof.as_ref().map_or(Ok(()), |recorder| recorder.sync())?;
        checkpoint.write(path)
    }

    /// Call this after taking the tree, so that the incumbent is at least as good as any that pruned it.
    pub(crate) fn checkpoint_of(&self, tree: Option<SavedTree>) -> Checkpoint {
        let incumbent = self.incumbent().as_deref().map(Point::new);
        Checkpoint { model: self.fingerprint(), incumbent, numerical: self.is_numerical(), tree }
    }
}
