//! Building models, and checking their points.

mod mistakes;
mod model;
mod tolerances;
