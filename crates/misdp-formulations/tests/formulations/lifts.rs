//! The lifts on every binary point of tiny programs, and the errors for bad data.

use misdp_formulations::{
    AssociationScheme, Classes, Cover, Error, Lift, Load, MatrixQuadratic, Qcqp, Qmp, Qmp3, Quadratic,
    doubly_nonnegative,
};
use misdp_model::{Domain, MatrixExpr, Model, Sense, block};
use ndarray::{Array2, array};

/// The decoded point and the value of each feasible binary point of a model.
fn feasible<P: 'static>(lift: &Lift<P>) -> Vec<(P, f64)> {
    let count = lift.model().variable_count();
    let points = (0..1_u32 << count).map(|bits| (0..count).map(|bit| f64::from(bits >> bit & 1)).collect::<Vec<_>>());
    points
        .filter_map(|point| lift.model().check(&point).ok().map(|value| (lift.decode(&point).unwrap(), value)))
        .collect()
}

fn field_of<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result.unwrap_err() {
        Error::Invalid { field, .. } => field,
        other => panic!("{other}"),
    }
}

#[test]
fn a_quadratic_program_has_exactly_its_own_points() {
    let objective = Quadratic::new().product(0, 1, 3.0).product(3, 1, -5.0).linear(&[1.0, 2.0, 4.0, 8.0]).plus(0.5);
    let mut program = Qcqp::new(4, Sense::Minimize, objective.clone());
    program.constrain(Quadratic::new().linear(&[1.0; 4]).plus(1.0).equals(3.0));
    program.constrain(Quadratic::new().product(0, 2, 1.0).product(2, 0, 1.0).at_most(1.0));
    for lift in [program.lifted().unwrap(), program.aggregated().unwrap()] {
        assert_eq!(lift.model().variable_count(), 4 + 5, "the excluded pair has no variable");
        let points = feasible(&lift);
        assert_eq!(points.len(), 5);
        for (x, value) in points {
            assert!(x.iter().filter(|&&one| one).count() == 2 && !(x[0] && x[2]) && objective.value(&x) == value);
        }
        assert!(lift.encode(&vec![true]).is_none() && lift.decode(&[0.0]).is_none());
    }
}

#[test]
fn matrix_programs_have_exactly_their_packings() {
    let objective = MatrixQuadratic::new().together(0, 1, 3.0).together(2, 2, -1.0).together(2, 1, 7.0);
    // Labelled and unlabelled counts for three objects, two classes, and no class with all three.
    for (cover, labelled, unlabelled) in [(Cover::Packing, 25, 13), (Cover::Partition, 6, 3)] {
        let mut program = Qmp::new(3, Classes::AtMost(2), cover, Sense::Minimize, objective.clone());
        program.limit(Load::at_most(vec![1.0; 3], 2.0));
        for (lift, count) in [(program.qmp1().unwrap(), unlabelled), (program.qmp2().unwrap(), labelled)] {
            let points = feasible(&lift);
            assert_eq!(points.len(), count);
            assert!(points.iter().all(|(assignment, value)| objective.value(assignment) == *value));
            assert!(lift.encode(&vec![Some(0), Some(2), Some(1)]).is_none());
        }
    }
    let by_class = MatrixQuadratic::new().placed(0, 1, 5.0).overlap(0, 0, 1.0).overlap(0, 1, 100.0);
    let program = Qmp::new(2, Classes::Exactly(2), Cover::Packing, Sense::Minimize, by_class);
    for lift in [program.qmp2().unwrap(), program.vector_lifted().unwrap()] {
        assert_eq!(feasible(&lift), [(vec![Some(1), Some(0)], 6.0), (vec![Some(0), Some(1)], 1.0)]);
    }
}

#[test]
fn what_a_formulation_cannot_express_names_its_field() {
    let program = |classes, objective| Qmp::new(2, classes, Cover::Partition, Sense::Minimize, objective);
    let with_load = |load| {
        let mut program = program(Classes::AtMost(2), MatrixQuadratic::new());
        program.limit(load);
        program.qmp1()
    };
    assert_eq!(field_of(program(Classes::AtMost(0), MatrixQuadratic::new()).qmp2()), "classes");
    assert_eq!(field_of(program(Classes::Exactly(2), MatrixQuadratic::new()).qmp1()), "exactly");
    assert_eq!(field_of(program(Classes::Priced(1.0), MatrixQuadratic::new()).qmp2()), "class_cost");
    assert_eq!(field_of(program(Classes::Priced(-1.0), MatrixQuadratic::new()).qmp1()), "class_cost");
    assert_eq!(field_of(program(Classes::AtMost(2), MatrixQuadratic::new().placed(0, 1, 1.0)).qmp1()), "objective");
    assert_eq!(field_of(program(Classes::AtMost(2), MatrixQuadratic::new().together(0, 2, 1.0)).qmp2()), "objective");
    assert_eq!(field_of(with_load(Load::at_most(vec![1.0; 2], -1.0))), "loads");
    assert_eq!(field_of(with_load(Load::at_most(vec![1.0; 3], 1.0))), "loads");
    assert_eq!(field_of(with_load(Load::at_most_by_class(vec![1.0; 2], vec![1.0, 2.0]))), "loads");
    assert_eq!(field_of(with_load(Load::exactly_by_class(vec![1.0; 2], vec![2.0, 2.0]))), "loads");
    assert!(with_load(Load::exactly_by_class(vec![1.0; 2], vec![1.0, 1.0])).is_ok());
    assert_eq!(field_of(Qcqp::new(1, Sense::Minimize, Quadratic::new().linear(&[f64::NAN])).lifted()), "objective");
    assert_eq!(
        field_of(Qmp3::new((2, 2), Domain::UNIT, Sense::Minimize, MatrixQuadratic::new()).vector_lifted()),
        "domain"
    );
    let mut loaded = Qmp::new(1000, Classes::AtMost(2), Cover::Packing, Sense::Minimize, MatrixQuadratic::new());
    (0..100).for_each(|_| loaded.limit(Load::at_most(vec![1.0; 1000], 1.0)));
    assert!([loaded.qmp1(), loaded.qmp2()].iter().all(|lift| matches!(lift, Err(Error::TooLarge { .. }))));
    assert!(matches!(Qcqp::new(usize::MAX, Sense::Minimize, Quadratic::new()).lifted(), Err(Error::TooLarge { .. })));
}

#[test]
fn a_real_matrix_lifts_into_two_blocks() {
    let objective = MatrixQuadratic::new().together(0, 1, 1.0).overlap(0, 1, 10.0).placed(2, 0, 100.0);
    let lift = Qmp3::new((3, 2), Domain::real(-2.0, 1.0), Sense::Minimize, objective).two_lmi().unwrap();
    let matrix = array![[-2.0, -2.0], [1.0, 0.5], [0.25, 0.0]];
    let point = lift.encode(&matrix).unwrap();
    assert_eq!((lift.model().check(&point), lift.decode(&point)), (Ok(-3.0 + 45.0 + 25.0), Some(matrix)));
}

#[test]
fn nonnegativity_is_added_only_where_it_is_valid() {
    let added = |domain: Domain, corner: f64, tied: bool| {
        let mut model = Model::new();
        let (vector, products) = (model.vector("x", 3, domain), model.symmetric("X", 3, Domain::REAL));
        if tied {
            model.constrain(products.diag().equals(&vector)).unwrap();
        }
        model.psd(&block![[corner, vector.t()], [&vector, &products]]).unwrap();
        let relaxation = doubly_nonnegative(&model);
        assert!(relaxation.domains().iter().all(|domain| !domain.is_integer()));
        relaxation.rows().len() - model.rows().len()
    };
    assert_eq!(added(Domain::BINARY, 1.0, true), 6);
    // In each of these a feasible X may have a negative entry.
    assert_eq!(
        [added(Domain::BINARY, 1.0, false), added(Domain::UNIT, 1.0, true), added(Domain::BINARY, 9.0, true)],
        [0; 3]
    );

    let mut model = Model::new();
    let (placed, together) =
        (model.matrix("P", 2, 2, Domain::BINARY), model.symmetric_with_diagonal("X", 2, Domain::REAL, 1.0));
    model.constrain(placed.row_sums().equals(1.0)).unwrap();
    model.psd(&block![[MatrixExpr::identity(2), placed.t()], [&placed, &together]]).unwrap();
    assert_eq!(doubly_nonnegative(&model).rows().len(), 3);
}

#[test]
fn the_eigenmatrices_of_the_cube_are_krawtchouk_values() {
    let cube = AssociationScheme::new(Array2::from_shape_fn((8, 8), |(x, y)| (x ^ y).count_ones() as usize)).unwrap();
    let krawtchouk =
        array![[1.0, 3.0, 3.0, 1.0], [1.0, 1.0, -1.0, -1.0], [1.0, -1.0, -1.0, 1.0], [1.0, -3.0, 3.0, -1.0]];
    assert_eq!((cube.first_eigenmatrix(), cube.second_eigenmatrix()), (&krawtchouk, &krawtchouk));

    // No single relation of the group of order 8 with all elements of order 2 separates its eigenspaces.
    let group = AssociationScheme::new(Array2::from_shape_fn((8, 8), |(x, y)| x ^ y)).unwrap();
    assert_eq!(group.first_eigenmatrix().dot(group.second_eigenmatrix()), 8.0 * Array2::<f64>::eye(8));

    let mut model = Model::new();
    let variables = cube.add_to(&mut model, 1).unwrap();
    let mut point = vec![0.0; model.variable_count()];
    variables.assign(&[3, 1, 4, 0, 5, 7, 2, 6], &mut point).unwrap();
    assert_eq!(model.check(&point), Ok(0.0));
    assert!(variables.assign(&[0; 8], &mut point).is_none());
    assert_eq!(field_of(cube.add_to(&mut model, 4)), "binary");
}

#[test]
fn what_is_not_a_scheme_is_refused() {
    let path = Array2::from_shape_fn((4, 4), |(x, y): (usize, usize)| x.abs_diff(y));
    let gap = Array2::from_shape_fn((3, 3), |(x, y)| if x == y { 0 } else { 2 });
    for relations in [path, gap, array![[0, 1], [0, 0]], array![[0, 1]], array![[0, 9], [9, 0]], Array2::zeros((0, 0))]
    {
        assert_eq!(field_of(AssociationScheme::new(relations)), "relations");
    }
}
