//! A search's statistics, as a table and as JSON.

use serde_json::{Value, json};

use crate::solver::Activity;

pub(crate) fn to_json(activities: &[Activity]) -> Value {
    let object = |activity: &Activity| {
        json!({
            "category": activity.category.name(),
            "name": activity.name,
            "calls": activity.calls,
            "yielded": activity.yielded,
            "seconds": activity.time.as_secs_f64(),
        })
    };
    activities.iter().map(object).collect()
}

pub(crate) fn table(activities: &[Activity]) -> String {
    let line = |activity: &Activity| {
        let Activity { category, name, calls, yielded, time, .. } = activity;
        format!("{category:<10}{name:<25}{calls:>8}{yielded:>9}{:>8.3}\n", time.as_secs_f64())
    };
    let header = format!("\n{:35}{:>8}{:>9}{:>8}\n", "", "calls", "yielded", "seconds");
    header + &activities.iter().map(line).collect::<String>()
}
