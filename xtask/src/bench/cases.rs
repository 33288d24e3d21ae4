//! The table of cases and their known answers.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Result;

/// The statuses that claim nothing.
const DECLINED: [&str; 5] = ["time-limit", "node-limit", "memory-limit", "interrupted", "undecided"];

pub(super) struct Case {
    pub(super) suite: String,
    pub(super) file: String,
    pub(super) arguments: String,
    pub(super) limit: Option<f64>,
    /// A status, perhaps followed by `-or-declined`.
    status: String,
    value: Option<f64>,
    tolerance: f64,
}

pub(super) fn read(path: &Path) -> Result<Vec<Case>> {
    let text = fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    parse(&text).map_err(|error| format!("{}, {error}", path.display()).into())
}

fn parse(text: &str) -> Result<Vec<Case>> {
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'));
    let header: Vec<&str> = lines.next().map_or("", |(line, _)| line).split('\t').collect();
    let case = |(line, number): (&str, usize)| -> Result<Case> {
        let cell = |name: &str| {
            let column = header.iter().position(|heading| *heading == name)?;
            line.split('\t').nth(column).filter(|cell| !cell.is_empty())
        };
        let value = |name: &str| {
            cell(name)
                .map(str::parse::<f64>)
                .transpose()
                .map_err(|_| format!("line {number}: `{name}` is not a number"))
        };
        Ok(Case {
            suite: cell("suite").unwrap_or_default().into(),
            file: cell("file").ok_or_else(|| format!("line {number}: no `file`"))?.into(),
            arguments: cell("args").unwrap_or_default().into(),
            limit: value("limit_s")?,
            status: cell("status").unwrap_or("optimal").into(),
            value: value("value")?,
            tolerance: value("tolerance")?.unwrap_or(1e-6),
        })
    };
    lines.map(case).collect()
}

impl Case {
    pub(super) fn label(&self) -> String {
        format!("{} {}", self.file, self.arguments).trim_end().into()
    }

    /// Compares the output of `misdp solve --json` with the known answer. `WRONG` marks a false claim.
    pub(super) fn judge(&self, result: &Value) -> std::result::Result<(), String> {
        let status = result["status"].as_str().unwrap_or_default();
        let (objective, bound) = (&result["objective"], &result["bound"]);
        let wanted = self.status.trim_end_matches("-or-declined");
        if status != wanted && !DECLINED.contains(&status) {
            return Err(format!("WRONG: {status}"));
        }
        if let Some(value) = self.value {
            let slack = self.tolerance * value.abs().max(1.0);
            if status == "optimal" && objective.as_f64().is_none_or(|found| (found - value).abs() > slack) {
                return Err(format!("WRONG: optimum {objective}"));
            }
            if let Some((a, b)) = objective.as_f64().zip(bound.as_f64())
                && !(a.min(b) - slack..=a.max(b) + slack).contains(&value)
            {
                return Err(format!("WRONG: {value} is not between {objective} and {bound}"));
            }
        }
        if status == wanted || wanted != self.status {
            return Ok(());
        }
        Err(format!("{status}: incumbent {objective}, bound {bound}"))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn false_claims_are_told_from_limits() {
        let cases = super::parse("file\tvalue\tstatus\na\t10\nb\t10\toptimal-or-declined\n").unwrap();
        let verdict = |case: usize, status: &str, objective: f64, bound: f64| {
            cases[case]
                .judge(&json!({"status": status, "objective": objective, "bound": bound}))
                .err()
                .unwrap_or_default()
        };
        assert_eq!(verdict(0, "optimal", 10.0, 10.0), "");
        assert_eq!(verdict(1, "time-limit", 9.0, 11.0), "");
        assert!(verdict(0, "time-limit", 9.0, 11.0).starts_with("time-limit"));
        for (status, objective, bound) in [("optimal", 9.0, 10.0), ("time-limit", 8.0, 9.0), ("infeasible", 10.0, 10.0)]
        {
            assert!(verdict(1, status, objective, bound).starts_with("WRONG"));
        }
    }
}
