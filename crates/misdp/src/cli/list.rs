//! `misdp list`.

use serde_json::{Value, json};

use super::terminal::{self, STRONG};
use super::{Exit, Result};
use crate::io::ModelFormat;
use crate::problems::catalog::{self, Entry};
use crate::show::JSON_VERSION;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let model_formats: Vec<_> = ModelFormat::ALL.iter().map(|format| format.name()).collect();
    if arguments.json {
        let problems: Value = catalog::problems().iter().map(as_json).collect();
        terminal::print_json(
            &json!({ "problems": problems, "model_formats": model_formats, "version": JSON_VERSION }),
        )?;
    } else {
        let problems: String = catalog::problems().iter().map(as_text).collect();
        let formats = model_formats.join(", ");
        terminal::print(format_args!("{problems}Without --problem, any model is solved as written: {formats}"))?;
    }
    Ok(Exit::Success)
}

fn lists(entry: &Entry) -> [(&'static str, Vec<&'static str>); 3] {
    [
        ("formulations", entry.formulations().iter().map(|formulation| formulation.name()).collect()),
        ("formats", entry.formats().iter().map(|format| format.name()).collect()),
        ("flags", entry.flags()),
    ]
}

fn as_json(entry: &Entry) -> Value {
    let mut object = json!({ "name": entry.name(), "summary": entry.summary() });
    for (key, names) in lists(entry) {
        object[key] = names.into();
    }
    object
}

fn as_text(entry: &Entry) -> String {
    let lists = lists(entry).into_iter().filter(|(_, names)| !names.is_empty());
    let lines: String = lists.map(|(key, names)| format!("  {key:<13} {}\n", names.join(", "))).collect();
    format!("{STRONG}{}{STRONG:#}: {}\n{lines}\n", entry.name(), entry.summary())
}
