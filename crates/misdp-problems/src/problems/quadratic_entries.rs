//! The catalog's entries for quadratic programs. A file whose variables are all binary gives a [`BinaryQuadratic`].

use misdp_readers::program::Program;

use super::BinaryQuadratic;
use super::mixed::MixedQuadratic;
use crate::data::check_finite;
use crate::entry::Entry;
use crate::labels::Labels;
use crate::read::{self, Flag, Reading};
use crate::{Error, Format, Formulation, Instance};

pub(crate) const QUBO: Entry = Entry {
    name: "qubo",
    summary: "optimise a quadratic function of a vector of binaries or spins",
    formulations: &[Formulation::LIFTED],
    formats: &[
        Format::Sparse,
        Format::Mqlib,
        Format::Qbsolv,
        Format::Coo,
        Format::Dimod,
        Format::Matrix,
        Format::Csv,
        Format::MatrixMarket,
        Format::Qplib,
        Format::Lp,
        Format::Mps,
        Format::BiqCrunch,
        Format::Json,
    ],
    implied_by: &[Format::Sparse, Format::Mqlib, Format::Qbsolv, Format::Coo, Format::Dimod],
    flags: &[Flag::Maximize, Flag::Minimize, Flag::Vartype, Flag::Fix],
    read: |reading| match read_program(reading)? {
        program if program.rows.is_empty() => instance(reading, program),
        _ => Err(Error::invalid("constraints", "must be absent from a qubo; the problem with constraints is qcqp")),
    },
    generate: |size, seed| Ok(Instance::unnamed(BinaryQuadratic::random_unconstrained(size, seed)?)),
};

pub(crate) const QCQP: Entry = Entry {
    name: "qcqp",
    summary: "optimise a quadratic function of binary, integer or continuous variables under quadratic constraints",
    formulations: &[Formulation::LIFTED, Formulation::AGGREGATED],
    formats: &[Format::BiqCrunch, Format::Qplib, Format::Lp, Format::Mps, Format::Json, Format::Sparse],
    implied_by: &[Format::BiqCrunch, Format::Qplib, Format::Lp, Format::Mps],
    flags: &[Flag::Maximize, Flag::Minimize, Flag::Fix],
    read: |reading| {
        let program = read_program(reading)?;
        instance(reading, program)
    },
    generate: |size, seed| Ok(Instance::unnamed(BinaryQuadratic::random(size, seed)?)),
};

fn read_program(reading: &mut Reading<'_>) -> Result<Program, Error> {
    let states_its_variables =
        matches!(reading.format, Format::Json | Format::BiqCrunch | Format::Qplib | Format::Lp | Format::Mps);
    if reading.options.vartype.is_some() && states_its_variables {
        return Err(Error::invalid("--vartype", format_args!("does not apply to {} files", reading.format.name())));
    }
    if reading.format == Format::Json {
        let (program, names) = read::json::read_qcqp(reading.source)?;
        return Ok(Program { names, ..Program::from_binary(&program) });
    }
    Ok(read::programs::read(&mut reading.reader())?)
}

fn instance(reading: &Reading<'_>, mut program: Program) -> Result<Instance, Error> {
    let mut labels = Labels::numbered(program.variables.len());
    if let Some(names) = program.names.take() {
        labels = labels.renamed(names, "variable")?;
    }
    program.sense = reading.options.sense.unwrap_or(program.sense);
    for (index, value) in reading.fixed_values(&labels)? {
        check_finite("--fix", [&value])?;
        let variable = &mut program.variables[index];
        variable.lower = variable.lower.max(value);
        variable.upper = variable.upper.min(value);
    }
    if !program.is_binary() {
        return Ok(Instance::unnamed(MixedQuadratic::new(program, labels)?));
    }
    let problem = BinaryQuadratic::new(program.into_binary())?;
    Ok(Instance::unnamed(match labels.names() {
        Some(names) => problem.with_names(names.to_vec())?,
        None => problem,
    }))
}
