//! Where the time of a solve went.

use std::fmt;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::search::lock;

/// What kind of work an [`Activity`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Category {
    /// A phase of the solve. The other categories are parts of the stages.
    Stage,
    /// A reduction of the model or of a node. It yields removed variables, rows or blocks.
    Reduction,
    /// A solver of relaxations. It yields iterations.
    Engine,
    /// A family of cuts. It yields cuts.
    Cuts,
    /// A heuristic. It yields new incumbents.
    Heuristic,
}

impl Category {
    /// The name in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stage => "stage",
            Self::Reduction => "reduction",
            Self::Engine => "engine",
            Self::Cuts => "cuts",
            Self::Heuristic => "heuristic",
        }
    }
}

impl fmt::Display for Category {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// The totals of one kind of work, over all threads of this process. The names may change in any release.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// The kind of work.
    pub category: Category,
    /// Its name, such as `triangle`.
    pub name: &'static str,
    /// How often it ran.
    pub calls: u64,
    /// How much it yielded; the category says of what.
    pub yielded: u64,
    /// The time that it took, with any work that it started.
    pub time: Duration,
}

/// The activities so far.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Statistics(Mutex<Vec<Activity>>);

impl Statistics {
    /// Counts a call, which lasts until the timer is dropped.
    #[must_use]
    pub fn time(&self, category: Category, name: &'static str) -> Timer<'_> {
        let activity = Activity { category, name, calls: 1, yielded: 0, time: Duration::ZERO };
        Timer { statistics: self, activity, began: Instant::now() }
    }

    /// Counts a call whose time another activity includes.
    pub fn count(&self, category: Category, name: &'static str, yielded: usize) {
        self.add(Activity { category, name, calls: 1, yielded: yielded as u64, time: Duration::ZERO });
    }

    pub fn add(&self, new: Activity) {
        let mut activities = lock(&self.0);
        match activities.iter_mut().find(|known| known.category == new.category && known.name == new.name) {
            Some(known) => {
                known.calls += new.calls;
                known.yielded += new.yielded;
                known.time += new.time;
            }
            None => activities.push(new),
        }
    }

    /// By category, and then in the order in which they first ended.
    pub(crate) fn activities(&self) -> Vec<Activity> {
        let mut activities = lock(&self.0).clone();
        activities.sort_by_key(|activity| activity.category);
        activities
    }
}

/// A call in progress.
#[doc(hidden)]
pub struct Timer<'a> {
    statistics: &'a Statistics,
    activity: Activity,
    began: Instant,
}

impl Timer<'_> {
    pub fn yields(&mut self, amount: usize) {
        self.activity.yielded += amount as u64;
    }
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        self.statistics.add(Activity { time: self.began.elapsed(), ..self.activity });
    }
}
