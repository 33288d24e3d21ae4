//! `misdp export`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::input::{Block, InputArguments};
use super::outputs::check_writable;
use super::{Exit, Result, terminal};
use crate::Sense;
use crate::io::{Error, ModelFormat, write_file};
use crate::show::rounded;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The file to write: .cbf or .dat-s, optionally .gz; or - for standard output
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    /// The format to write [default: by the extension; cbf on standard output]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<ModelFormat>,
    /// Print no log
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    input: InputArguments,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let path = &arguments.output;
    let is_piped = path == Path::new("-");
    let format = arguments.to.or(ModelFormat::from_path(path)).or(is_piped.then_some(ModelFormat::Cbf));
    let unknown = "the name must end in .cbf or .dat-s, optionally followed by .gz; or name the format with --to";
    let format = format.ok_or_else(|| Error::new(path.display(), unknown))?;

    if !is_piped {
        check_writable(path, &arguments.input.file)?;
    }
    let log = terminal::log(arguments.quiet);
    let task = arguments.input.load(Block::Full, &log)?;
    let model = task.model();
    log.note(task.describe());
    if is_piped {
        terminal::write(|out| format.write(model, out))?;
    } else {
        write_file(path, |out| format.write(model, out))?;
    }
    let constant = model.objective().constant();
    if format == ModelFormat::Sdpa && (model.sense() == Sense::Maximize || constant != 0.0) {
        let sign = if model.sense() == Sense::Maximize { '-' } else { '+' };
        let value = format!("{} {sign} v", rounded(constant));
        log.note(format_args!(
            "SDPA only minimises, without a constant: where another tool reports v, the value is {value}"
        ));
    }
    Ok(Exit::Success)
}

fn format_parser() -> impl TypedValueParser<Value = ModelFormat> {
    PossibleValuesParser::new(ModelFormat::ALL.iter().map(|format| format.name()))
        .try_map(|name| ModelFormat::from_name(&name).ok_or("unknown format"))
}
