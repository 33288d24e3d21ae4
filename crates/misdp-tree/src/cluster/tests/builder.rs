//! Short ways to state a task.

use std::path::PathBuf;
use std::time::Duration;

use misdp_model::Model;

use crate::{Event, Options, Settings, Task};

impl<'a> Task<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        Self::new(model, Settings::default())
    }

    pub(super) fn options(self, options: Options) -> Self {
        Self { options: options.into(), ..self }
    }

    pub(super) fn start(self, point: Vec<f64>) -> Self {
        Self { starts: vec![point], ..self }
    }

    pub(super) fn observer(self, observer: impl Fn(Event<'_>) + Send + Sync + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    pub(super) fn audit(self, known_optimum: Vec<f64>) -> Self {
        Self { known_optimum: Some(known_optimum), ..self }
    }

    pub(super) fn checkpoint(self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        Self { checkpoint: Some((path.into(), interval)), ..self }
    }

    pub(super) fn resume(self, path: impl Into<PathBuf>) -> Self {
        Self { resume: Some(path.into()), ..self }
    }
}
