//! The registry: problems by name, and their files.

use misdp_io::text::{json, json_line_of};
use misdp_io::{Notes, Source};

pub use crate::entry::Entry;
use crate::problems::*;
use crate::read::{Flag, Reading};
use crate::{Error, Format, Instance, ReadOptions};

static ENTRIES: &[Entry] = &[
    max_cut::ENTRY,
    quadratic_entries::QUBO,
    quadratic_entries::QCQP,
    matrix_program::ENTRY,
    stable_set::STABLE_SET,
    stable_set::CLIQUE,
    colorable_subgraph::ENTRY,
    coloring::ENTRY,
    max_k_cut::ENTRY,
    partition::PARTITION,
    partition::EQUIPARTITION,
    partition::BISECTION,
    modularity::ENTRY,
    qap::ENTRY,
    tsp::ENTRY,
    bin_packing::ENTRY,
    knapsack::ENTRY,
    completion::ENTRY,
    least_squares::ENTRY,
];

/// Every problem.
pub fn problems() -> &'static [Entry] {
    ENTRIES
}

/// The problem of this name, in any case. The error suggests a name that is close.
pub fn find(name: &str) -> Result<&'static Entry, Error> {
    ENTRIES.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::unknown_name("problem", name, &ENTRIES.iter().map(|entry| entry.name).collect::<Vec<_>>())
    })
}

/// Reads an instance. The format comes from the options, the content or the extension, in that order; the problem from
/// the options or the file.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Instance, Error> {
    let named = options.problem.as_deref().map(find).transpose()?;
    if let (None, Some(cause)) = (options.format, misdp_readers::foreign_format(source)) {
        return Err(source.error_at(1, cause).into());
    }
    let format = options.format.or_else(|| Format::detect(source));
    let entry = match (format, named) {
        (Some(Format::Json), _) => entry_in_json(source, named)?,
        (_, Some(entry)) => entry,
        (Some(format), None) => implied_entry(source, format, options)?,
        (None, None) => return Err(source.error("the format is not recognised; name it with --format").into()),
    };
    let format = match format {
        Some(format) if entry.formats.contains(&format) => format,
        Some(format) if options.format.is_some() || format.is_unmistakable() => {
            let formats: Vec<_> = entry.formats.iter().map(|format| format.name()).collect();
            let cause =
                format!("{} is not read from {} files, but from: {}", entry.name, format.name(), formats.join(", "));
            return Err(source.error(cause).into());
        }
        // Rows of numbers may pass for a graph with its counts.
        Some(Format::Rudy | Format::Metis) if entry.formats[0] == Format::Tsplib => Format::Csv,
        _ => entry.formats[0],
    };
    if source.has_chosen_columns() && !format.has_columns() {
        return Err(source.error(format_args!("--columns does not apply to {} files", format.name())).into());
    }
    if let Some(flag) = options.given().find(|flag| !entry.flags.contains(flag)) {
        return Err(Error::invalid(flag.name(), format_args!("does not apply to {}", entry.name)));
    }
    let mut reading = Reading { source, format, options, notes: Notes::default() };
    let mut instance = entry.adopt((entry.read)(&mut reading).map_err(|error| locate(source, format, error))?);
    if let Some(sense) = options.sense.filter(|&sense| sense != instance.sense()) {
        return Err(Error::invalid(Flag::of_sense(sense).name(), format_args!("does not apply to {}", entry.name)));
    }
    (instance.file, instance.notes) = (Some(source.name().to_owned()), reading.notes);
    Ok(instance)
}

fn entry_in_json(source: &Source, named: Option<&'static Entry>) -> Result<&'static Entry, Error> {
    #[derive(serde::Deserialize)]
    struct Head {
        problem: Option<String>,
    }
    let at_field = |cause: String| source.error_at(json_line_of(source, "problem").unwrap_or(1), cause);
    let stated = json::<Head>(source)?.problem.map(|name| find(&name).map_err(|error| at_field(error.to_string())));
    match (stated.transpose()?, named) {
        (Some(stated), Some(named)) if stated.name != named.name => {
            Err(at_field(format!("`problem` is {}, but --problem is {}", stated.name, named.name)).into())
        }
        (stated, named) => Ok(stated.or(named).ok_or_else(|| at_field("the field `problem` is missing".into()))?),
    }
}

fn implied_entry(source: &Source, format: Format, options: &ReadOptions) -> Result<&'static Entry, Error> {
    if format == Format::Csv && options.values.is_some() {
        return find(completion::ENTRY.name);
    }
    ENTRIES.iter().find(|entry| entry.implied_by.contains(&format)).ok_or_else(|| {
        let readers = ENTRIES.iter().filter(|entry| entry.formats.contains(&format)).map(|entry| entry.name);
        let choices = readers.collect::<Vec<_>>().join(", ");
        source
            .error(format_args!("the file does not say which problem to solve; choose with --problem: {choices}"))
            .into()
    })
}

/// Adds the file to an error in the data, and in JSON the line of the field.
fn locate(source: &Source, format: Format, error: Error) -> Error {
    let line = match &error {
        Error::File(_) => return error,
        Error::Invalid { field, .. } if format == Format::Json => {
            json_line_of(source, field.split(['.', '[']).next().unwrap_or(field))
        }
        _ => None,
    };
    line.map_or_else(|| source.error(&error), |line| source.error_at(line, &error)).into()
}
