//! Loads and equations in decimals, in every formulation, against integer arithmetic on their digits.

use misdp_formulations::{Classes, Cover, Load, MatrixQuadratic, Qcqp, Qmp, Quadratic};
use misdp_model::Sense;

/// Weights in tenths. The last is the sum of the others, and the capacity.
const TENTHS: [[i64; 3]; 4] =
    [[1, 2, 3], [100_001, 2, 100_003], [50_000_007, 50_000_009, 100_000_016], [99_999_999_997, 1, 99_999_999_998]];

fn subsets() -> impl Iterator<Item = Vec<bool>> {
    (0..8).map(|code| (0..3).map(|item| code >> item & 1 == 1).collect())
}

fn load(tenths: [i64; 3], chosen: &[bool]) -> i64 {
    tenths.iter().zip(chosen).map(|(weight, &is_chosen)| weight * i64::from(is_chosen)).sum()
}

#[test]
fn a_load_fits_exactly_when_its_digits_say_so() {
    for tenths in TENTHS {
        let weights = tenths.map(|weight| weight as f64 / 10.0);
        let mut program = Qmp::new(3, Classes::AtMost(1), Cover::Packing, Sense::Maximize, MatrixQuadratic::new());
        program.limit(Load::at_most(weights.to_vec(), weights[2]));
        for lift in [program.qmp1(), program.qmp2(), program.vector_lifted()].map(Result::unwrap) {
            for chosen in subsets() {
                let point = lift.encode(&chosen.iter().map(|is_chosen| is_chosen.then_some(0)).collect()).unwrap();
                assert_eq!(
                    lift.model().check(&point).is_ok(),
                    load(tenths, &chosen) <= tenths[2],
                    "{tenths:?} {chosen:?}"
                );
            }
            assert!(lift.version_1().is_some_and(|earlier| earlier.model() != lift.model()));
        }
    }
}

#[test]
fn an_equation_holds_exactly_when_its_digits_say_so() {
    for (tenths, divisor) in TENTHS.into_iter().flat_map(|tenths| [(tenths, 1.0), (tenths, 10.0)]) {
        let weights = tenths.map(|weight| weight as f64 / divisor);
        let mut program = Qcqp::new(3, Sense::Maximize, Quadratic::new());
        program.constrain(Quadratic::new().linear(&weights).equals(weights[2]));
        for lift in [program.lifted(), program.aggregated()].map(Result::unwrap) {
            for chosen in subsets() {
                let verdict = lift.model().check(&lift.encode(&chosen).unwrap());
                assert_eq!(verdict.is_ok(), load(tenths, &chosen) == tenths[2], "{weights:?} {chosen:?}");
            }
        }
    }
}
