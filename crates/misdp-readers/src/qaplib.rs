//! QAPLIB: the order, then two matrices as a stream of numbers.

use misdp_io::text::Cursor;
use misdp_io::{Result, Source, limits};
use ndarray::Array2;

use crate::numbers::read_numbers;

pub fn read(source: &Source) -> Result<(Array2<f64>, Array2<f64>)> {
    let mut cursor = Cursor::new(source).inline_comments("#%");
    let first_line = cursor.peek_line().map_or(0, |line| line.words().count());
    let order = cursor.token("the order")?.count(limits::ORDER)?;
    let mut rest = cursor;
    // Some copies put the optimal value after the order.
    if first_line == 2 && std::iter::from_fn(|| rest.next_token("")).count() == 2 * order * order + 1 {
        cursor.token("the optimal value")?.number()?;
    }
    let mut matrix = |what| {
        let entries = read_numbers(&mut cursor, order * order, what)?;
        Ok(Array2::from_shape_fn((order, order), |(row, column)| entries[row * order + column]))
    };
    let matrices = (matrix("an entry of the first matrix")?, matrix("an entry of the second matrix")?);
    cursor.finish(format_args!("two matrices of order {order}"))?;
    Ok(matrices)
}
