//! A model together with its maps from and to the problem that it stands for.

use std::fmt;

use misdp_model::Model;

type Encoder<P> = Box<dyn Fn(&P, &mut [f64]) -> Option<()> + Send + Sync>;
type Decoder<P> = Box<dyn Fn(&[f64]) -> P + Send + Sync>;

/// A formulation of a problem whose points have the type `P`.
pub struct Lift<P> {
    model: Model,
    encoder: Encoder<P>,
    decoder: Decoder<P>,
}

impl<P: 'static> Lift<P> {
    /// Joins a model and its maps.
    ///
    /// `encode` writes a point's values into a slice of zeros, one for each variable, and returns `None` if the point
    /// has the wrong shape. `decode` gets one value for each variable, and rounds them if they are fractional.
    pub fn new(
        model: Model,
        encode: impl Fn(&P, &mut [f64]) -> Option<()> + Send + Sync + 'static,
        decode: impl Fn(&[f64]) -> P + Send + Sync + 'static,
    ) -> Self {
        Self { model, encoder: Box::new(encode), decoder: Box::new(decode) }
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, without the maps.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// The values of the model's variables at a point of the problem; `None` if the point has the wrong shape.
    ///
    /// A feasible point gives a feasible point of the model with the same objective value.
    pub fn encode(&self, point: &P) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.model.variable_count()];
        (self.encoder)(point, &mut values).map(|()| values)
    }

    /// The point of the problem that these values stand for; `None` unless there is one for each variable.
    ///
    /// In an exact formulation a feasible point of the model gives a feasible point that is at least as good. Other
    /// values, such as a relaxation's, are rounded to a nearby point, which may break the problem's constraints.
    pub fn decode(&self, values: &[f64]) -> Option<P> {
        (values.len() == self.model.variable_count()).then(|| (self.decoder)(values))
    }

    /// The same formulation for another type of point.
    pub fn map<Q: 'static>(
        self,
        to_inner: impl Fn(&Q) -> Option<P> + Send + Sync + 'static,
        from_inner: impl Fn(P) -> Q + Send + Sync + 'static,
    ) -> Lift<Q> {
        let Self { model, encoder, decoder } = self;
        Lift::new(
            model,
            move |point, values| encoder(&to_inner(point)?, values),
            move |values| from_inner(decoder(values)),
        )
    }
}

impl<P> fmt::Debug for Lift<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lift").field("model", &self.model).finish_non_exhaustive()
    }
}
