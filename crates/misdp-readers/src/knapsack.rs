//! The quadratic knapsack files of Billionnet and Soutif, and those of QMKPy for several knapsacks.

use misdp_io::text::Cursor;
use misdp_io::{Result, Source, limits};
use ndarray::Array2;

use crate::Format;
use crate::numbers::read_numbers;

pub struct KnapsackData {
    pub weights: Vec<f64>,
    pub capacities: Vec<f64>,
    pub profits: Vec<f64>,
    pub pair_profits: Array2<f64>,
}

pub fn read(source: &Source, format: Format) -> Result<KnapsackData> {
    let mut cursor = Cursor::new(source).comments("#%");
    cursor.line("the instance's name")?;
    let items = cursor.token("the number of items")?.count(limits::ORDER)?;
    let knapsacks = match format {
        Format::Qmkp => cursor.token("the number of knapsacks")?.count(limits::ORDER)?,
        _ => 1,
    };
    let profits = read_numbers(&mut cursor, items, "an item's profit")?;
    let triangle = read_numbers(&mut cursor, items * items.saturating_sub(1) / 2, "a pair's profit")?;
    let (weights, capacities);
    if format == Format::Qmkp {
        weights = read_numbers(&mut cursor, items, "an item's weight")?;
        capacities = read_numbers(&mut cursor, knapsacks, "a capacity")?;
    } else {
        let kind = cursor.token("the type of the constraint")?;
        if kind.integer()? != 0 {
            return Err(kind.must_be("0 (at most the capacity)"));
        }
        capacities = read_numbers(&mut cursor, 1, "the capacity")?;
        weights = read_numbers(&mut cursor, items, "an item's weight")?;
    }
    // Free text may follow.
    if cursor.peek().is_some_and(|word| !word.starts_with(char::is_alphabetic)) {
        cursor.finish(format_args!("the data of {items} items"))?;
    }
    let mut pair_profits = Array2::zeros((items, items));
    for ((i, j), profit) in (0..items).flat_map(|i| (i + 1..items).map(move |j| (i, j))).zip(triangle) {
        (pair_profits[[i, j]], pair_profits[[j, i]]) = (profit, profit);
    }
    Ok(KnapsackData { weights, capacities, profits, pair_profits })
}
