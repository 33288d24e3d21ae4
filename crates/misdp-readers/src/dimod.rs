//! The JSON of dimod's `BinaryQuadraticModel.to_serializable`.

use misdp_io::text::{Token, json, json_line_of};
use misdp_io::{Result, Source, limits};
use serde::Deserialize;
use serde_json::Value;

use crate::program::{Kind, Program, Term};
use crate::qubo;
use crate::reader::Reader;

#[derive(Deserialize)]
struct File {
    variable_labels: Vec<Value>,
    variable_type: String,
    offset: f64,
    linear_biases: Vec<f64>,
    quadratic_biases: Vec<f64>,
    quadratic_head: Vec<usize>,
    quadratic_tail: Vec<usize>,
}

/// Whether a JSON object has the key by which dimod states its version.
pub(crate) fn has_schema(source: &Source) -> bool {
    json_line_of(source, "bqm_schema").is_some()
}

pub(crate) fn read(reader: &Reader<'_>) -> Result<Program> {
    let source = reader.source;
    let file: File = json(source)?;
    let line_of = |field: &str| json_line_of(source, field).unwrap_or(1);
    let refuse = |field: &str, cause: &str| Err(source.error_at(line_of(field), format_args!("`{field}` {cause}")));
    let variables = file.variable_labels.len();
    if variables > limits::ORDER {
        return refuse("variable_labels", &format!("has more than the limit of {} entries", limits::ORDER));
    }
    if file.linear_biases.len() != variables {
        return refuse("linear_biases", "must have an entry for each variable");
    }
    for (field, ends) in [("quadratic_head", &file.quadratic_head), ("quadratic_tail", &file.quadratic_tail)] {
        if ends.len() != file.quadratic_biases.len() || ends.iter().any(|&end| end >= variables) {
            return refuse(field, "must have the index of a variable for each quadratic bias");
        }
    }
    let stated = Token::new(source, line_of("variable_type"), &file.variable_type, "`variable_type`");
    let kind = qubo::kind(reader, Some(stated))?.unwrap_or(Kind::Binary);

    let mut terms =
        Vec::from_iter(file.linear_biases.iter().enumerate().map(|(index, &bias)| Term::linear(index, bias)));
    for ((&head, &tail), &bias) in file.quadratic_head.iter().zip(&file.quadratic_tail).zip(&file.quadratic_biases) {
        terms.push(Term::product(head, tail, bias));
    }
    let mut program = Program::unconstrained(kind, variables, terms);
    program.objective.constant = file.offset;
    let name = |label: &Value| label.as_str().map_or_else(|| label.to_string(), str::to_owned);
    program.names = Some(file.variable_labels.iter().map(name).collect());
    Ok(program)
}
