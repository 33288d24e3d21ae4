//! The catalog's names, for shell completion.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use crate::io::ModelFormat;
use crate::problems::{Format, catalog};

/// Offers names to the shell but accepts any, since the catalog explains a wrong one better.
#[derive(Clone)]
pub(crate) struct Hinted(pub(crate) fn() -> Vec<&'static str>);

impl TypedValueParser for Hinted {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0().into_iter().map(PossibleValue::new)))
    }
}

pub(crate) fn problems() -> Vec<&'static str> {
    catalog::problems().iter().map(|entry| entry.name()).collect()
}

pub(crate) fn formulations() -> Vec<&'static str> {
    let all = catalog::problems().iter().flat_map(|entry| entry.formulations());
    let mut names: Vec<_> = all.map(|formulation| formulation.name()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(crate) fn formats() -> Vec<&'static str> {
    ModelFormat::ALL.iter().map(|format| format.name()).chain(Format::ALL.iter().map(|format| format.name())).collect()
}
