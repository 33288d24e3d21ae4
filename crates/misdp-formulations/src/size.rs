//! The checks on a model's size. Public only so that `misdp-problems` can share them; not a stable interface.

use crate::{Error, MAX_ENTRIES};

/// Refuses more than [`MAX_ENTRIES`] coefficients. Call it before allocating them.
pub fn check_entries(entries: f64) -> Result<(), Error> {
    if entries > MAX_ENTRIES as f64 { Err(Error::TooLarge { entries }) } else { Ok(()) }
}

/// Refuses a block whose lower triangle has more than [`MAX_ENTRIES`] entries.
pub fn check_order(order: usize) -> Result<(), Error> {
    check_entries(order as f64 * (order as f64 + 1.0) / 2.0)
}
