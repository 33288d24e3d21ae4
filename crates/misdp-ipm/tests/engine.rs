//! The engine against the shared conformance suite.

use misdp_ipm::InteriorPoint;
use misdp_relax::conformance;

#[test]
fn conforms() {
    conformance::check(&mut InteriorPoint::new(), 1e-6).unwrap();
}

#[test]
fn conforms_with_free_variables() {
    conformance::check_free_variables(&mut InteriorPoint::new(), 1e-6).unwrap();
}
