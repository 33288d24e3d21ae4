//! Files of any order in each of the catalog's formats. Indices count from 1.

use itertools::Itertools;
use serde_json::json;

/// Writes a file of this order.
pub(super) type Writer = fn(usize) -> String;

/// A scrambled digit, symmetric in its indices, and zero where they are equal.
fn weight(i: usize, j: usize) -> usize {
    if i == j { 0 } else { 1 + (i * j + 7 * (i + j)) % 1009 % 9 }
}

fn is_edge(i: usize, j: usize) -> bool {
    weight(i, j) % 2 == 1
}

/// The number of edges, and a line for each.
fn edges(order: usize, line: impl Fn(usize, usize, usize) -> String) -> (usize, String) {
    let pairs = (1..=order).tuple_combinations().filter(|&(i, j)| is_edge(i, j));
    let lines: Vec<String> = pairs.map(|(i, j)| line(i, j, weight(i, j))).collect();
    (lines.len(), lines.join("\n"))
}

fn matrix(order: usize) -> Vec<Vec<usize>> {
    (1..=order).map(|i| (1..=order).map(|j| weight(i, j)).collect()).collect()
}

fn square(order: usize) -> String {
    matrix(order).iter().map(|row| row.iter().join(" ")).join("\n")
}

fn upper_triangle(order: usize) -> String {
    (1..order).map(|i| (i + 1..=order).map(|j| weight(i, j)).join(" ")).join("\n")
}

fn vector(order: usize) -> String {
    (1..=order).map(|i| weight(0, i)).join(" ")
}

pub(super) fn rudy(order: usize) -> String {
    let (count, lines) = edges(order, |i, j, weight| format!("{i} {j} {weight}"));
    format!("{order} {count}\n{lines}\n")
}

pub(super) fn dimacs(order: usize) -> String {
    let (count, lines) = edges(order, |i, j, _| format!("e {i} {j}"));
    format!("p edge {order} {count}\n{lines}\n")
}

pub(super) fn metis(order: usize) -> String {
    let lines = (1..=order).map(|i| (1..=order).filter(|&j| is_edge(i, j)).join(" ")).join("\n");
    format!("{order} {}\n{lines}\n", edges(order, |_, _, _| String::new()).0)
}

pub(super) fn market(order: usize) -> String {
    let (count, lines) = edges(order, |i, j, weight| format!("{j} {i} {weight}"));
    format!("%%MatrixMarket matrix coordinate integer symmetric\n{order} {order} {count}\n{lines}\n")
}

pub(super) fn named_edges(order: usize) -> String {
    format!("from;to;weight\n{}\n", edges(order, |i, j, weight| format!("Zoë {i};\"Zoë {j}\";{weight},5")).1)
}

pub(super) fn ratings(order: usize) -> String {
    let cell = |&weight: &usize| if weight > 7 { "?".to_owned() } else { weight.to_string() };
    matrix(order).iter().map(|row| row.iter().map(cell).join(",")).join("\n")
}

pub(super) fn qplib(order: usize) -> String {
    let (count, lines) = edges(order, |i, j, weight| format!("{j} {i} {weight}"));
    format!("growth\nQBB\nminimize\n{order}\n{count}\n{lines}\n-1\n0\n0\n1e20\n")
}

pub(super) fn lp(order: usize) -> String {
    let terms = edges(order, |i, j, weight| format!("+ {weight} x{i} * x{j}")).1;
    let [sum, names] = [" + ", " "].map(|between| (1..=order).map(|i| format!("x{i}")).join(between));
    format!("maximize\n[ {terms} ] / 2\nsubject to\n{sum} <= 10\nbinary\n{names}\nend\n")
}

pub(super) fn biqcrunch(order: usize) -> String {
    format!("-1\n0\n1\n{}\n{}\n", order + 1, edges(order, |i, j, weight| format!("0 1 {i} {j} {weight}")).1)
}

pub(super) fn qaplib(order: usize) -> String {
    format!("{order}\n\n{0}\n\n{0}\n", square(order))
}

pub(super) fn tsplib(order: usize) -> String {
    let header = format!("TYPE: TSP\nDIMENSION: {order}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX");
    format!("{header}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n", square(order))
}

pub(super) fn qkp(order: usize) -> String {
    format!("growth\n{order}\n{0}\n{1}\n\n0\n{order}\n{0}\n", vector(order), upper_triangle(order))
}

pub(super) fn qmkp(order: usize) -> String {
    format!("growth\n{order}\n2\n\n{0}\n{1}\n\n{0}\n\n{order} {order}\n", vector(order), upper_triangle(order))
}

pub(super) fn bins(order: usize) -> String {
    let (problem, weights) = ("quadratic-bin-packing", vec![3; order]);
    json!({"problem": problem, "weights": weights, "capacity": 20, "bin_cost": 5, "pair_costs": matrix(order)})
        .to_string()
}

pub(super) fn qcqp(order: usize) -> String {
    json!({"problem": "qcqp", "objective": {"quadratic": matrix(order)}}).to_string()
}
