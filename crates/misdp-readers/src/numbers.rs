//! Runs of numbers.

use misdp_io::text::Cursor;

/// The next `count` numbers, on any lines. Memory follows the file, not the count.
pub(crate) fn read_numbers<'a>(cursor: &mut Cursor<'a>, count: usize, what: &'a str) -> misdp_io::Result<Vec<f64>> {
    let mut numbers = Vec::with_capacity(cursor.capacity_for(count));
    for _ in 0..count {
        numbers.push(cursor.token(what)?.number()?);
    }
    Ok(numbers)
}
