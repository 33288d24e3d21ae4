//! The arguments that say what a file holds.

use std::path::PathBuf;

use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};

use super::choices::Hinted;
use super::{Result, choices, memory};
use crate::Sense;
use crate::formulations::size;
use crate::io::{DecimalMark, ModelFormat, Notes, Source};
use crate::log::Log;
use crate::problems::{Format, ReadOptions, Repeats, Vartype, catalog};
use crate::task::Task;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArguments {
    /// The problem or model; may be gzipped, or - for standard input
    #[arg(help_heading = None)]
    pub(crate) file: PathBuf,
    /// The problem, where the file does not say; see `misdp list`
    #[arg(long, value_name = "P", value_parser = Hinted(choices::problems), hide_possible_values = true)]
    problem: Option<String>,
    /// The problem's formulation; see `misdp list` [default: the fastest]
    #[arg(long, value_name = "F", value_parser = Hinted(choices::formulations), hide_possible_values = true)]
    formulation: Option<String>,
    /// The file's format; see `misdp list` [default: by content, then by extension]
    #[arg(long, value_name = "X", value_parser = Hinted(choices::formats), hide_possible_values = true)]
    format: Option<String>,
    /// The number of classes or colours
    #[arg(short = 'k', value_name = "N")]
    classes: Option<usize>,
    /// The classes' sizes
    #[arg(long, value_name = "A,B,..", value_delimiter = ',')]
    sizes: Option<Vec<usize>>,
    /// Use exactly k classes, not at most k
    #[arg(long)]
    exactly: bool,
    /// The values that an unknown entry of a matrix may take
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true)]
    values: Option<Vec<f64>>,
    /// Balance a partition by vertex weight: a class may exceed its share by this much, as 0.03 or 3%
    #[arg(long, value_name = "E", value_parser = fraction)]
    imbalance: Option<f64>,
    /// Fix vertices to classes, facilities to places or variables to values
    #[arg(long, value_name = "NAME=N,..", value_delimiter = ',', value_parser = assignment, allow_hyphen_values = true)]
    fix: Vec<(String, f64)>,
    /// Maximise, whatever the file or the problem would do
    #[arg(long, alias = "maximise")]
    maximize: bool,
    /// Minimise, whatever the file or the problem would do
    #[arg(long, alias = "minimise", conflicts_with = "maximize")]
    minimize: bool,
    /// Whether a QUBO's variables are 0 and 1, or -1 and 1 [default: as the file says, else binary]
    #[arg(long, value_name = "TYPE", ignore_case = true, value_parser = vartype_parser())]
    vartype: Option<Vartype>,
    /// A table's columns by title, or by position from 1: FROM,TO[,WEIGHT], X,Y[,Z], or those of a matrix
    #[arg(long, value_name = "A,B,..", value_delimiter = ',')]
    columns: Option<Vec<String>>,
    /// Whether an edge that is listed more than once has its weights added, or counts once
    #[arg(long, value_name = "HOW", value_parser = repeats_parser())]
    repeats: Option<Repeats>,
    /// Whether a CSV file has a header row [default: detected]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// A CSV file's decimal mark; by default it is detected
    #[arg(long, value_name = "MARK", value_parser = decimal_parser())]
    decimal: Option<DecimalMark>,
    /// The content, where a program holds it in memory; `file` then only names it.
    #[arg(skip)]
    pub(crate) text: Option<String>,
}

/// How much of a sign block the default formulation builds. Proofs, exports and relaxations are about the full one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Block {
    Full,
    PartialIfSparse,
}

impl InputArguments {
    /// Reads the file and builds its model.
    pub(crate) fn load(&self, block: Block, log: &Log<'_>) -> Result<Task> {
        self.load_within(block, memory::limit(None), log)
    }

    /// [`load`](Self::load), which refuses to build a model of more bytes than this.
    pub(crate) fn load_within(&self, block: Block, memory_limit: Option<usize>, log: &Log<'_>) -> Result<Task> {
        size::within_memory(memory_limit.unwrap_or(usize::MAX), || self.read_and_build(block, log))
    }

    fn read_and_build(&self, block: Block, log: &Log<'_>) -> Result<Task> {
        let stated_model = self.format.as_deref().and_then(ModelFormat::from_name);
        let options = self.read_options(self.format.as_deref().filter(|_| stated_model.is_none()))?;
        let source = self.source()?;
        // A BiqCrunch file looks like SDPA, so the catalog is asked first.
        let is_open = || self.format.is_none() && Format::detect(&source).is_none();
        let detected = || ModelFormat::detect(&source).filter(|&format| format == ModelFormat::Cbf || is_open());
        if let Some(format) = stated_model.or_else(|| self.format.is_none().then(detected)?) {
            if let Some(flag) = self.catalog_flag() {
                let format = format.name().to_uppercase();
                return Err(source
                    .error(format_args!("{flag} does not apply: the file is a model in {format} format"))
                    .into());
            }
            let mut notes = Notes::default();
            let model = format.read_noting(&source, &mut notes)?;
            notes.warnings.iter().for_each(|note| log.warning(note));
            return Ok(Task::from_model(model));
        }
        if source.text().trim().is_empty() {
            return Err(source.error("the file is empty").into());
        }
        let instance = catalog::read(&source, &options)?;
        drop(source);
        instance.interpretation().iter().for_each(|line| log.note(line));
        instance.notes().iter().for_each(|note| log.warning(note));
        if block == Block::PartialIfSparse && self.formulation.is_none() {
            return Ok(Task::from_sparse_instance(instance)?);
        }
        Ok(Task::from_instance(instance, self.formulation.as_deref())?)
    }

    fn source(&self) -> Result<Source> {
        let mut source = match &self.text {
            Some(text) => Source::from_text(self.file.to_string_lossy(), text),
            None => Source::open(&self.file)?,
        };
        if let Some(header) = self.header {
            source = source.with_header(header);
        }
        if let Some(mark) = self.decimal {
            source = source.with_decimal_mark(mark);
        }
        if let Some(columns) = &self.columns {
            source = source.with_columns(columns);
        }
        Ok(source)
    }

    /// Checks the names before any file is read.
    fn read_options(&self, format: Option<&str>) -> Result<ReadOptions> {
        let mut options = ReadOptions::new().exactly(self.exactly);
        if let Some(problem) = &self.problem {
            options = options.problem(catalog::find(problem)?.name());
        }
        if let Some(format) = format {
            options = options.format(Format::from_name(format).map_err(|error| format!("{error}, cbf, sdpa"))?);
        }
        if let Some(classes) = self.classes {
            options = options.classes(classes);
        }
        if let Some(sizes) = &self.sizes {
            options = options.sizes(sizes.clone());
        }
        if let Some(values) = &self.values {
            options = options.values(values.clone());
        }
        if let Some(repeats) = self.repeats {
            options = options.repeats(repeats);
        }
        if let Some(imbalance) = self.imbalance {
            options = options.imbalance(imbalance);
        }
        if let Some(vartype) = self.vartype {
            options = options.vartype(vartype);
        }
        if self.maximize || self.minimize {
            options = options.sense(if self.maximize { Sense::Maximize } else { Sense::Minimize });
        }
        for (name, value) in &self.fix {
            options = options.fix(name, *value);
        }
        Ok(options)
    }

    /// A flag that was given and means nothing for a CBF or SDPA file.
    fn catalog_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--problem", self.problem.is_some()),
            ("--formulation", self.formulation.is_some()),
            ("-k", self.classes.is_some()),
            ("--sizes", self.sizes.is_some()),
            ("--exactly", self.exactly),
            ("--values", self.values.is_some()),
            ("--repeats", self.repeats.is_some()),
            ("--imbalance", self.imbalance.is_some()),
            ("--fix", !self.fix.is_empty()),
            ("--maximize", self.maximize),
            ("--minimize", self.minimize),
            ("--vartype", self.vartype.is_some()),
            ("--columns", self.columns.is_some()),
        ];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }
}

/// `0.03` or `3%`.
fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let number: f64 =
        number.trim().parse().map_err(|_| "expected a fraction such as 0.03, or a percentage such as 3%")?;
    Ok(number / whole)
}

/// `NAME=N`.
fn assignment(text: &str) -> std::result::Result<(String, f64), &'static str> {
    const EXPECTED: &str = "expected a name, `=` and a number, such as 7=2";
    let (name, value) = text.rsplit_once('=').ok_or(EXPECTED)?;
    Ok((name.trim().to_owned(), value.trim().parse().map_err(|_| EXPECTED)?))
}

fn vartype_parser() -> impl TypedValueParser<Value = Vartype> {
    let vartype = |name: String| if name.eq_ignore_ascii_case("spin") { Vartype::Spin } else { Vartype::Binary };
    PossibleValuesParser::new(["binary", "spin"]).map(vartype)
}

fn repeats_parser() -> impl TypedValueParser<Value = Repeats> {
    PossibleValuesParser::new(["sum", "once"]).map(|name| if name == "sum" { Repeats::Sum } else { Repeats::Once })
}

fn decimal_parser() -> impl TypedValueParser<Value = DecimalMark> {
    PossibleValuesParser::new(["point", "comma"])
        .map(|name| if name == "point" { DecimalMark::Point } else { DecimalMark::Comma })
}
