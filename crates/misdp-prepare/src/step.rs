//! The way between the points of a model and those of the model that one edit made of it.

use misdp_model::{Expr, Var};

use crate::edit::{Ground, NewValues, Repair};

/// What became of a variable, in the new model's variables.
pub(crate) enum Image {
    Kept(Var),
    Defined(Expr, Ground),
}

pub(crate) struct Step {
    /// For each old variable.
    pub(crate) images: Vec<Image>,
    /// The old index of each variable that was kept. The new variables follow these.
    pub(crate) kept: Vec<usize>,
    pub(crate) new_values: Option<NewValues>,
    pub(crate) repair: Option<Repair>,
}

impl Step {
    pub(crate) fn expand(&self, point: &[f64]) -> Vec<f64> {
        let value = |image: &Image| match image {
            Image::Kept(variable) => point[variable.index()],
            Image::Defined(value, _) => value.value(point),
        };
        let mut old: Vec<f64> = self.images.iter().map(value).collect();
        if let Some(repair) = &self.repair {
            repair(&mut old);
        }
        old
    }

    pub(crate) fn restrict(&self, old: &[f64]) -> Vec<f64> {
        let mut point: Vec<f64> = self.kept.iter().map(|&variable| old[variable]).collect();
        if let Some(new_values) = &self.new_values {
            point.extend(new_values(old));
        }
        point
    }

    /// An expression in the new variables that has this one's value at every solution, if there is one.
    pub(crate) fn translate(&self, old: &Expr) -> Option<Expr> {
        let mut new = Expr::from(old.constant());
        for &(variable, coefficient) in old.terms() {
            match &self.images[variable.index()] {
                Image::Kept(variable) => new.add_term(*variable, coefficient),
                Image::Defined(value, Ground::Implied) => new.add_scaled(value, coefficient),
                Image::Defined(_, Ground::Dominant) => return None,
            }
        }
        Some(new)
    }
}
