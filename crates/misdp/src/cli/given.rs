//! The input options as they were typed, which a proof carries so that `check` can build the same model.

use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::Result;
use super::input::InputArguments;

/// Each input option that was given, as one word such as `--problem=max-cut`. It declares no argument of its own,
/// and must come before the [`InputArguments`], which take their values away.
pub(crate) struct Given(pub(crate) Vec<String>);

fn input_command() -> Command {
    InputArguments::augment_args(Command::new("input").no_binary_name(true).disable_help_flag(true))
}

/// The input that a file and such words describe.
pub(super) fn parse(file: &Path, words: &[String]) -> Result<InputArguments> {
    let words = words.iter().map(AsRef::as_ref).chain(["--".as_ref(), file.as_os_str()]);
    let parsed = input_command().try_get_matches_from(words).and_then(|found| InputArguments::from_arg_matches(&found));
    Ok(parsed.map_err(|_| "the proof names input options that this version does not know")?)
}

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut words = Vec::new();
        for option in input_command().get_arguments() {
            let id = option.get_id().as_str();
            let long = option.get_long().map(|long| format!("--{long}"));
            let name = long.or_else(|| option.get_short().map(|short| format!("-{short}")));
            let Some(name) = name.filter(|_| matches.value_source(id) == Some(ValueSource::CommandLine)) else {
                continue;
            };
            if option.get_action().takes_values() {
                let values: Vec<_> =
                    matches.get_raw(id).into_iter().flatten().map(|raw| raw.to_string_lossy()).collect();
                words.push(format!("{name}={}", values.join(",")));
            } else {
                words.push(name);
            }
        }
        Ok(Self(words))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Args for Given {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
