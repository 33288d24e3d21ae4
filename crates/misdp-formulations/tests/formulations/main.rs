//! The formulations, against enumeration.

mod decimals;
mod lifts;
