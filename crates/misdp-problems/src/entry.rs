//! What the catalog knows about a problem.

use crate::read::{Flag, Reading};
use crate::{Error, Format, Formulation, Instance};

/// A problem of the catalog.
#[derive(Debug)]
pub struct Entry {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) formulations: &'static [Formulation],
    /// The first is assumed for a file that does not show its format.
    pub(crate) formats: &'static [Format],
    /// The formats whose files hold this problem unless the user says otherwise.
    pub(crate) implied_by: &'static [Format],
    pub(crate) flags: &'static [Flag],
    pub(crate) read: fn(&mut Reading<'_>) -> Result<Instance, Error>,
    pub(crate) generate: fn(usize, u64) -> Result<Instance, Error>,
}

impl Entry {
    /// The name, as `--problem` spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What is optimised, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Its formulations. Some fit only some instances; see [`Instance::formulations`].
    pub fn formulations(&self) -> &'static [Formulation] {
        self.formulations
    }

    /// The formats that it is read from.
    pub fn formats(&self) -> &'static [Format] {
        self.formats
    }

    /// The command-line flags that belong to it, such as `-k`.
    #[doc(hidden)]
    pub fn flags(&self) -> Vec<&'static str> {
        self.flags.iter().map(|flag| flag.name()).collect()
    }

    /// A random instance with about `size` vertices, items or variables. The seed also picks among the problem's
    /// variants, such as the number of classes.
    pub fn generate(&self, size: usize, seed: u64) -> Result<Instance, Error> {
        misdp_formulations::size::check_order(size)?;
        (self.generate)(size, seed).map(|instance| self.adopt(instance))
    }

    pub(crate) fn adopt(&self, mut instance: Instance) -> Instance {
        (instance.name, instance.listed) = (self.name, self.formulations);
        instance
    }
}
