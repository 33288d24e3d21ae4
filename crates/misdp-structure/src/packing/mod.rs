//! Blocks whose values are packings of points into classes.

mod block;
mod form;
mod gram;
mod system;

pub use block::{Kind, Layout, Reader, Shape, Symbols};
pub use form::{Form, NOISE, Substitution};
pub(crate) use gram::recognise as recognise_products;
pub use system::{Range, System};
