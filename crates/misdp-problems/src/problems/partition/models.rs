//! The models (24) to (26), (28) and (30) of graph partition. Each minimises the cut's weight (22), every edge once.

use std::cmp::Reverse;

use misdp_formulations::size::{check_memory, triangle};
use misdp_formulations::{
    Assignment, AssociationScheme, Classes, Cover, Lift, Load, MatrixQuadratic, Qmp, Qmp3, Quadratic, rank,
};
use misdp_model::{Domain, Expr, MatrixExpr, Model, Sense};
use ndarray::Array2;

use super::Partition;
use crate::Error;
use crate::classes::as_packing;
use crate::classes::class_loads;

/// A formulation whose P labels the classes as the sizes do.
pub(super) fn over_classes(lift: Lift<Assignment>) -> Lift<Vec<usize>> {
    lift.map(|classes: &Vec<usize>| Some(as_packing(classes)), |packing| packing.into_iter().flatten().collect())
}

impl Partition {
    fn without_sizes(&self) -> Qmp {
        Qmp::new(
            self.graph.order(),
            Classes::AtMost(self.sizes.len()),
            Cover::Partition,
            Sense::Minimize,
            self.graph.cut_function(),
        )
    }

    /// The matrix program (23), whose QMP2 model is (24) and, for equal sizes, whose QMP1 model is (25).
    pub(super) fn program(&self) -> Qmp {
        let mut program = self.without_sizes();
        program.limit(Load::exactly_by_class(
            vec![1.0; self.graph.order()],
            self.sizes.iter().map(|&size| size as f64).collect(),
        ));
        program
    }

    /// A formulation in X alone, which does not label the classes: they are matched to the sizes by rank.
    pub(super) fn labelled(&self, lift: Lift<Assignment>) -> Lift<Vec<usize>> {
        let count = self.sizes.len();
        let mut by_size: Vec<usize> = (0..count).collect();
        by_size.sort_by_key(|&class| Reverse(self.sizes[class]));
        let label = move |cliques: Assignment| {
            let found = class_loads(&cliques, &vec![1.0; cliques.len()], count);
            let mut by_found: Vec<usize> = (0..count).collect();
            by_found.sort_by_key(|&clique| Reverse(found[clique] as usize));
            let mut labels = vec![0; count];
            by_found.into_iter().zip(&by_size).for_each(|(clique, &class)| labels[clique] = class);
            cliques.into_iter().flatten().map(|clique| labels[clique]).collect()
        };
        lift.map(|classes: &Vec<usize>| Some(as_packing(classes)), label)
    }

    /// (26): `2X - J` PSD and `<J, X> = m₁² + m₂²` (Proposition 8). The row counts the pairs within classes.
    pub(super) fn bisection(&self) -> Result<Lift<Vec<usize>>, Error> {
        /// With its term in that row, a pair takes as much memory as this many entries of the block.
        const ENTRIES_PER_PAIR: f64 = 1.6;
        check_memory(ENTRIES_PER_PAIR * triangle(self.graph.order()))?;
        let pairs = Quadratic::from_terms((0..self.graph.order()).flat_map(|i| (0..i).map(move |j| (i, j, 1.0))));
        let within: usize = self.sizes.iter().map(|size| size * (size - 1) / 2).sum();
        let mut program = self.without_sizes();
        program.constrain(MatrixQuadratic::from(pairs).equals(within as f64));
        Ok(self.labelled(program.qmp1()?))
    }

    /// (28): the two-LMI lift of (27). `[I P; P' Diag m]` PSD bounds the sizes, which sum to n (Proposition 9).
    pub(super) fn two_lmi(&self) -> Result<Lift<Vec<usize>>, Error> {
        let (order, count) = (self.graph.order(), self.sizes.len());
        let mut program = Qmp3::new((order, count), Domain::BINARY, Sense::Minimize, self.graph.cut_function());
        for vertex in 0..order {
            program.constrain(
                (0..count).fold(MatrixQuadratic::new(), |sum, class| sum.placed(vertex, class, 1.0)).equals(1.0),
            );
            program.constrain(MatrixQuadratic::new().together(vertex, vertex, 1.0).equals(1.0));
        }
        for (class, &size) in self.sizes.iter().enumerate() {
            for other in 0..=class {
                program.constrain(MatrixQuadratic::new().overlap(class, other, 1.0).equals(if other == class {
                    size as f64
                } else {
                    0.0
                }));
            }
        }
        Ok(program.two_lmi()?.map(
            move |classes: &Vec<usize>| {
                Some(Array2::from_shape_fn((classes.len(), count), |(vertex, class)| {
                    f64::from(classes[vertex] == class)
                }))
            },
            |matrix| {
                matrix.rows().into_iter().map(|row| row.iter().position(|&entry| entry == 1.0).unwrap_or(0)).collect()
            },
        ))
    }

    /// (30): the scheme of k groups of m points, with the relation "same group" binary.
    pub(super) fn scheme(&self) -> Result<Lift<Vec<usize>>, Error> {
        const SAME_GROUP: usize = 2;
        let mut model = Model::new();
        let variables = AssociationScheme::groups(self.sizes.len(), self.sizes[0])?.add_to(&mut model, SAME_GROUP)?;
        self.over_groups(model, variables.binary().clone())
    }

    /// (30) with the row sums `X₂1 = (m - 1)1` in place of the block `(m - 1)I - X₂`.
    pub(super) fn scheme_one_lmi(&self) -> Result<Lift<Vec<usize>>, Error> {
        let (order, others) = (self.graph.order(), self.sizes.len() as f64 - 1.0);
        let mut model = Model::new();
        let within = model.symmetric_with_diagonal("X2", order, Domain::BINARY, 0.0);
        let across = MatrixExpr::ones(order, order) - MatrixExpr::identity(order) - &within;
        model.constrain(within.row_sums().equals(self.sizes[0] as f64 - 1.0))?;
        model.psd(&(others * MatrixExpr::identity(order) - across + others * &within))?;
        self.over_groups(model, within)
    }

    /// Completes a model whose only variables are the pairs `within` a class.
    fn over_groups(&self, mut model: Model, within: MatrixExpr) -> Result<Lift<Vec<usize>>, Error> {
        model.minimize(
            self.graph.edges().iter().map(|&(i, j, weight)| weight * (1.0 - &within[(i, j)])).sum::<Expr>(),
        )?;
        let (order, count, read) = (self.graph.order(), self.sizes.len(), within.clone());
        let encode = move |classes: &Assignment, values: &mut [f64]| {
            (classes.len() == order).then(|| within.assign(values, |i, j| f64::from(classes[i] == classes[j])))
        };
        let decode = move |values: &[f64]| {
            rank::cliques(order, count, |i, j| if i == j { 1.0 } else { read[(i, j)].value(values) })
        };
        Ok(self.labelled(Lift::new(model, encode, decode)))
    }
}
