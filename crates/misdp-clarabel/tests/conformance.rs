//! The suite that every engine passes.

use misdp_clarabel::Clarabel;
use misdp_relax::conformance;

#[test]
fn passes_the_conformance_suite() {
    assert_eq!(conformance::check(&mut Clarabel::new(), 1e-6), Ok(()));
    assert_eq!(conformance::check_free_variables(&mut Clarabel::new(), 1e-6), Ok(()));
}
