//! Solution files.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use crate::text::{self, Cursor, json_line_of, looks_like_json};
use crate::{Result, Source};

const FORMAT: &str = "misdp-solution";
const VERSION: u64 = 1;

/// A solution as stored: JSON in the problem's own terms, with the objective that is claimed for it.
///
/// ```json
/// {"format": "misdp-solution", "version": 1, "objective": 4, "solution": {"values": [2, 2]}}
/// ```
///
/// For a bare model, the solution is the object `{"values": [...]}` with one number for each variable.
#[derive(Debug, Clone, PartialEq)]
pub struct SolutionFile {
    problem: Option<String>,
    objective: Option<f64>,
    solution: Value,
}

impl SolutionFile {
    /// A solution in a problem's own terms.
    pub fn new(solution: Value) -> Self {
        Self { problem: None, objective: None, solution }
    }

    /// A point of a model.
    pub fn from_values(values: &[f64]) -> Self {
        Self::new(json!({ "values": values.iter().map(|&value| text::json_number(value)).collect::<Value>() }))
    }

    /// Records the objective value.
    #[must_use]
    pub fn with_objective(self, objective: f64) -> Self {
        Self { objective: Some(objective), ..self }
    }

    /// Records the name of the catalog problem.
    #[must_use]
    pub fn with_problem(self, problem: impl Into<String>) -> Self {
        Self { problem: Some(problem.into()), ..self }
    }

    /// Reads a solution file, the output of `misdp solve --json`, a bare solution object, or a model's values as a
    /// JSON array or as plain numbers.
    pub fn read(source: &Source) -> Result<Self> {
        if !looks_like_json(source) {
            let mut cursor = Cursor::new(source).inline_comments("#%").separators("[],;");
            let values = std::iter::from_fn(|| cursor.next_token("a value")).map(|token| token.number());
            return Ok(Self::from_values(&values.collect::<Result<Vec<_>>>()?));
        }
        let mut fields: Map<String, Value> = text::json(source)?;
        let fault = |field: &str, cause: &str| source.error_at(json_line_of(source, field).unwrap_or(1), cause);
        if let Some(format) = fields.get("format").filter(|_| !fields.contains_key("status")) {
            if format != FORMAT {
                return Err(fault("format", "not a solution file: `format` must be \"misdp-solution\""));
            }
            if fields.get("version").and_then(Value::as_u64) != Some(VERSION) {
                return Err(fault("version", "this program reads solution files of version 1 only"));
            }
        }
        let solution = match fields.remove("solution") {
            None => return Ok(Self::new(fields.into())),
            Some(Value::Null) => return Err(fault("solution", "the run that wrote this file found no solution")),
            Some(solution) => solution,
        };
        let objective = match fields.get("objective").filter(|value| !value.is_null()) {
            Some(value) => Some(value.as_f64().ok_or_else(|| fault("objective", "`objective` must be a number"))?),
            None => None,
        };
        Ok(Self { problem: fields.get("problem").and_then(Value::as_str).map(str::to_owned), objective, solution })
    }

    /// Writes the file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut file = json!({ "format": FORMAT, "version": VERSION });
        if let Some(problem) = &self.problem {
            file["problem"] = problem.as_str().into();
        }
        file["objective"] = self.objective.map_or(Value::Null, text::json_number);
        file["solution"] = self.solution.clone();
        writeln!(out, "{file}")
    }

    /// The name of the catalog problem, if recorded.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    /// The objective value that the file claims.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// The solution itself.
    pub fn solution(&self) -> &Value {
        &self.solution
    }

    /// The values of a model's variables, if that is what the solution holds.
    pub fn values(&self) -> Option<Vec<f64>> {
        self.solution.get("values").unwrap_or(&self.solution).as_array()?.iter().map(Value::as_f64).collect()
    }
}
