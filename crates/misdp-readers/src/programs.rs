//! Quadratic programs from files of any format.

use misdp_io::Result;

use crate::program::Program;
use crate::reader::Reader;
use crate::{Format, biqcrunch, dimod, lp, mps, qplib, qubo};

/// Reads a program with the sense that its file or its format gives it.
pub fn read(reader: &mut Reader<'_>) -> Result<Program> {
    match reader.format {
        Format::Lp => lp::read(reader.source, reader.notes),
        Format::Mps => mps::read(reader.source, reader.notes),
        Format::Qplib => qplib::read(reader.source),
        Format::BiqCrunch => Ok(Program::from_binary(&biqcrunch::read(reader.source)?)),
        Format::Dimod => dimod::read(reader),
        _ => qubo::read(reader),
    }
}
