//! A model together with its maps from and to the problem that it stands for.

use std::fmt;
use std::sync::Arc;

use misdp_model::Model;

use crate::Error;

type Encoder<P> = Box<dyn Fn(&P, &mut [f64]) -> Option<()> + Send + Sync>;
type Decoder<P> = Box<dyn Fn(&[f64]) -> P + Send + Sync>;
type ToInner<Q, P> = Arc<dyn Fn(&Q) -> Option<P> + Send + Sync>;
type FromInner<P, Q> = Arc<dyn Fn(P) -> Q + Send + Sync>;
type Builder<P> = Box<dyn Fn() -> Result<Lift<P>, Error> + Send + Sync>;

/// A formulation of a problem whose points have the type `P`.
pub struct Lift<P> {
    model: Model,
    encoder: Encoder<P>,
    decoder: Decoder<P>,
    /// Builds the formulation that version 1 files refer to, where that is another.
    version_1: Option<Builder<P>>,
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
        Self { model, encoder: Box::new(encode), decoder: Box::new(decode), version_1: None }
    }

    pub(crate) fn superseding(self, version_1: impl Fn() -> Result<Self, Error> + Send + Sync + 'static) -> Self {
        Self { version_1: Some(Box::new(version_1)), ..self }
    }

    /// The formulation as release 0.1.0 built it, if that differs: it computed with the floats nearest to decimal data.
    ///
    /// The proofs and checkpoints of that release refer to this one.
    pub fn version_1(&self) -> Option<Self> {
        self.version_1.as_ref()?().ok()
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, without the maps.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// What [`new`](Self::new) joined, for a formulation that builds on this one.
    #[doc(hidden)]
    pub fn into_parts(self) -> (Model, Encoder<P>, Decoder<P>) {
        (self.model, self.encoder, self.decoder)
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
        self.map_shared(Arc::new(to_inner), Arc::new(from_inner))
    }

    fn map_shared<Q: 'static>(self, to_inner: ToInner<Q, P>, from_inner: FromInner<P, Q>) -> Lift<Q> {
        let Self { model, encoder, decoder, version_1 } = self;
        let (encode, decode) = (Arc::clone(&to_inner), Arc::clone(&from_inner));
        let lift = Lift::new(
            model,
            move |point, values| encoder(&encode(point)?, values),
            move |values| decode(decoder(values)),
        );
        match version_1 {
            Some(build) => {
                lift.superseding(move || Ok(build()?.map_shared(Arc::clone(&to_inner), Arc::clone(&from_inner))))
            }
            None => lift,
        }
    }
}

impl<P> fmt::Debug for Lift<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lift").field("model", &self.model).finish_non_exhaustive()
    }
}
