//! The checks on a model's size. Public only so that `misdp-problems` can share them; not a stable interface.

use std::cell::Cell;

use crate::{Error, MAX_ENTRIES};

/// What a model takes for each entry of a block while it is built: the variable, its name and its coefficient.
const BYTES_PER_ENTRY: f64 = 110.0;
/// A model of fewer bytes is built under any limit, so that the search can report a solution.
const NEGLIGIBLE_BYTES: f64 = 16e6;

thread_local! {
    /// The bytes that a model may take. It is ambient, since `Problem::formulate` has no place to pass it.
    static ALLOWED_BYTES: Cell<f64> = const { Cell::new(f64::INFINITY) };
}

/// Runs `build`, in which these checks also refuse a model that would take more than this many bytes.
pub fn within_memory<T>(bytes: usize, build: impl FnOnce() -> T) -> T {
    struct Restore(f64);
    impl Drop for Restore {
        fn drop(&mut self) {
            ALLOWED_BYTES.set(self.0);
        }
    }
    let _restore = Restore(ALLOWED_BYTES.replace(bytes as f64));
    build()
}

/// Refuses what would take more memory than is [allowed](within_memory), counted in entries of a block.
pub fn check_memory(entries: f64) -> Result<(), Error> {
    let (needed, allowed) = (entries * BYTES_PER_ENTRY, ALLOWED_BYTES.get());
    if needed > allowed.max(NEGLIGIBLE_BYTES) { Err(Error::OutOfMemory { needed, allowed }) } else { Ok(()) }
}

/// Refuses more than [`MAX_ENTRIES`] coefficients, or more than fit in memory. Call it before allocating them.
pub fn check_entries(entries: f64) -> Result<(), Error> {
    if entries > MAX_ENTRIES as f64 { Err(Error::TooLarge { entries }) } else { check_memory(entries) }
}

/// [`check_entries`] for the lower triangle of a block.
pub fn check_order(order: usize) -> Result<(), Error> {
    check_entries(triangle(order))
}

/// The entries in the lower triangle of a block.
pub fn triangle(order: usize) -> f64 {
    order as f64 * (order as f64 + 1.0) / 2.0
}
