//! Recognising a sign block, and writing every variable as a function of the sign vector.
//!
//! Take a block with a positive constant `c` on its diagonal, at the *border* index. Suppose that for each other index
//! `i` the 2 x 2 minor with the border depends on one integer variable, and is zero at two neighbouring integers. Then
//! that variable takes one of those two values, the minor vanishes, and the block is `ee'/c` with `e` its border row
//! (Theorem 3 and Proposition 2, up to a congruence). Writing `e_i = m_i + h_i z_0 z_i` with signs `z` makes each entry
//! affine in `zz'`. This covers `2X - J`, and `[1 x'; x X]` with `diag X = x` where only `x` is declared integer.

use misdp_lowrank::internal::Signed;
use misdp_model::tolerance::INTEGRALITY;
use misdp_model::{Entry, Lmi, Model};

use crate::aliases::{Alias, Aliases, Replace};
use misdp_model::resolution::is_exactly_regular;

/// The relative error up to which data count as what they are meant to be; the checker allows as much.
pub(crate) const DATA_ERROR: f64 = 2.0 * misdp_model::tolerance::DATA_ERROR;

/// `constant + on_first * z_0 z_first + on_second * z_0 z_second + on_pair * z_first z_second`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Image {
    pub(crate) first: u16,
    pub(crate) second: u16,
    pub(crate) constant: f64,
    pub(crate) on_first: f64,
    pub(crate) on_second: f64,
    pub(crate) on_pair: f64,
}

impl Image {
    /// The value when `z_0 z_first`, `z_0 z_second` and `z_first z_second` are these.
    pub(crate) fn at(&self, [first, second, pair]: [f64; 3]) -> f64 {
        self.constant + self.on_first * first + self.on_second * second + self.on_pair * pair
    }

    /// The terms as (row, column, coefficient) with row > column.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> + use<> {
        let (first, second) = (usize::from(self.first), usize::from(self.second));
        let terms = [(first, 0, self.on_first), (second, 0, self.on_second), (first, second, self.on_pair)];
        terms.into_iter().filter(|term| term.2 != 0.0)
    }

    /// A bound on the absolute value.
    pub(crate) fn size(&self) -> f64 {
        self.constant.abs() + self.on_first.abs() + self.on_second.abs() + self.on_pair.abs()
    }

    fn map(self, factor: impl Fn(f64) -> f64) -> Self {
        let [constant, on_first, on_second, on_pair] =
            [self.constant, self.on_first, self.on_second, self.on_pair].map(factor);
        Self { constant, on_first, on_second, on_pair, ..self }
    }

    fn plus(self, offset: f64) -> Self {
        Self { constant: self.constant + offset, ..self }
    }
}

/// One entry of the border row: `middle + half * z_0 z_i`.
#[derive(Debug, Clone, Copy)]
struct BorderEntry {
    middle: f64,
    half: f64,
}

/// The one-to-one map between sign vectors with `z_0 = 1` and the points at which the block is PSD.
pub(crate) struct Embedding {
    /// Index 0 is the border; the block's other indices follow in their order.
    pub(crate) order: usize,
    /// The image of each variable.
    pub(crate) images: Vec<Image>,
    /// Entries of the block that are constant or repeat a variable: each pair of images must be equal.
    pub(crate) ties: Vec<[Image; 2]>,
    /// For each index but the border, the variable that tells its sign; `None` if its border entry is constant.
    pub(crate) tellers: Vec<Option<usize>>,
    border: usize,
}

/// Which points the embedding has to cover.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cover {
    /// Those with integer values, whose blocks have rank one.
    Integer,
    /// Those of a model without integers; `zz'` then stands for any PSD matrix with unit diagonal.
    Continuous,
}

impl Embedding {
    pub(crate) fn find(model: &Model, cover: Cover) -> Option<Self> {
        let [lmi] = model.lmis() else { return None };
        // A large sparse block is better left to others.
        let order = lmi.order();
        if order > Signed::MAX_ORDER || order * order > 10_000 + 200 * lmi.entries().len() {
            return None;
        }
        let attempts = [Replace::Continuous, Replace::All].into_iter();
        attempts.map(|replace| Aliases::of(model, replace)).find_map(|aliases| Self::with(model, lmi, &aliases, cover))
    }

    fn with(model: &Model, lmi: &Lmi, aliases: &Aliases, cover: Cover) -> Option<Self> {
        let order = lmi.order();
        let (border, corner, row) = (0..order).find_map(|border| border_row(model, lmi, aliases, border, cover))?;
        let mut embedding = Self { order, images: Vec::new(), ties: Vec::new(), tellers: vec![None; order], border };
        let mut found: Vec<Option<Image>> = vec![None; model.variable_count()];
        let mut entries = lmi.entries().peekable();
        let mut others = Vec::with_capacity(order * order / 2);
        for (i, j) in (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let entry = entries.next_if(|entry| (entry.row, entry.column) == (i, j));
            let alias =
                entry.map_or(aliases.collapse(&[], 0.0), |entry| aliases.collapse(entry.terms, entry.constant))?;
            if i != j && (i == border || j == border) {
                let index = embedding.position(i + j - border);
                embedding.tellers[index] = (!alias.is_constant()).then_some(alias.variable);
                embedding.identify(&mut found, alias, embedding.product(&row, corner, i, j));
            } else if i != j {
                others.push((i as u16, j as u16, alias));
            }
        }
        for (i, j, alias) in others {
            embedding.identify(&mut found, alias, embedding.product(&row, corner, i.into(), j.into()));
        }
        let image = |variable| {
            let alias = aliases.get(variable);
            let base = if alias.is_constant() { Image::default() } else { found[alias.variable]? };
            Some(base.map(|number| number * alias.factor).plus(alias.offset)).filter(|image| image.size().is_finite())
        };
        embedding.images = (0..model.variable_count()).map(image).collect::<Option<_>>()?;
        Some(embedding)
    }

    /// The sign vector's index for an index of the block.
    pub(crate) fn position(&self, index: usize) -> usize {
        if index == self.border { 0 } else { index + usize::from(index < self.border) }
    }

    /// The image of entry `(i, j)` for i > j.
    fn product(&self, row: &[BorderEntry], corner: f64, i: usize, j: usize) -> Image {
        let (i, j) = if i == self.border { (j, i) } else { (i, j) };
        let (one, other) = (row[i], row[j]);
        let product = Image {
            first: self.position(i) as u16,
            second: self.position(j) as u16,
            constant: one.middle * other.middle,
            on_first: one.half * other.middle,
            on_second: one.middle * other.half,
            on_pair: one.half * other.half,
        };
        if corner == 1.0 { product } else { product.map(|number| number / corner) }
    }

    /// Solves `alias = entry` for its variable, or records the equation if that is known or there is none.
    fn identify(&mut self, found: &mut [Option<Image>], alias: Alias, entry: Image) {
        match if alias.is_constant() { Some(Image::default()) } else { found[alias.variable] } {
            Some(known) => self.ties.push([entry, known.map(|number| number * alias.factor).plus(alias.offset)]),
            None => found[alias.variable] = Some(entry.plus(-alias.offset).map(|number| number / alias.factor)),
        }
    }

    /// The model's point for a matrix with unit diagonal, given by its entries below the diagonal.
    pub(crate) fn point(&self, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let value = |image: &Image| {
            let (first, second) = (usize::from(image.first), usize::from(image.second));
            image.at([entry(first, 0), entry(second, 0), entry(first, second)])
        };
        self.images.iter().map(value).collect()
    }

    /// The sign vector of a solution of the model.
    pub(crate) fn signs(&self, point: &[f64]) -> Vec<f64> {
        let mut signs = vec![1.0; self.order];
        for (index, variable) in self.tellers.iter().enumerate().filter_map(|(index, teller)| Some((index, (*teller)?)))
        {
            // A variable that tells several indices has the image of the first; ties decide the others.
            let image = &self.images[variable];
            signs[index] = ((point[variable] - image.constant) * image.on_first).signum();
            if usize::from(image.first) != index {
                let tie = self.ties.iter().find(|tie| usize::from(tie[0].first) == index && tie[0].second == 0);
                signs[index] *= tie.map_or(1.0, |tie| (tie[0].on_first * tie[1].on_first).signum());
            }
        }
        signs
    }
}

/// The border index, its diagonal entry and its row, if `border` will do.
fn border_row(
    model: &Model,
    lmi: &Lmi,
    aliases: &Aliases,
    border: usize,
    cover: Cover,
) -> Option<(usize, f64, Vec<BorderEntry>)> {
    let alias = |entry: Entry<'_>| aliases.collapse(entry.terms, entry.constant);
    let corner = alias(lmi.entry(border, border)).filter(|corner| corner.is_constant() && corner.offset > 0.0)?.offset;
    let entry = |index: usize| {
        let (across, diagonal) = (alias(lmi.entry(index, border))?, alias(lmi.entry(index, index))?);
        let vanishes = |value: f64| {
            let size = across.offset.powi(2) + (across.factor * value).powi(2) + corner * diagonal.offset.abs();
            let miss = (corner * diagonal.at(value) - across.at(value).powi(2)).abs();
            // Beside a large offset, a miss that is small for the entries can still move the minor's roots.
            miss <= DATA_ERROR * size
                && (across.is_constant() || miss <= INTEGRALITY * across.factor.powi(2))
                && !is_exactly_regular(corner, across.at(value), diagonal.at(value))
        };
        if across.is_constant() {
            return (diagonal.is_constant() && vanishes(0.0))
                .then_some(BorderEntry { middle: across.offset, half: 0.0 });
        }
        (diagonal.is_constant() || diagonal.variable == across.variable).then_some(())?;
        // The minor is a concave parabola in the variable; the sign chooses between its two roots.
        let vertex = (0.5 * corner * diagonal.factor / across.factor - across.offset) / across.factor;
        if cover == Cover::Continuous {
            let half = (corner * diagonal.at(vertex) - across.at(vertex).powi(2)).sqrt();
            return (half > 0.0).then_some(BorderEntry { middle: across.at(vertex), half });
        }
        let lower = vertex.floor();
        (model.domains()[across.variable].is_integer() && lower.abs() < 1e3 && vanishes(lower) && vanishes(lower + 1.0))
            .then_some(BorderEntry { middle: across.at(lower + 0.5), half: 0.5 * across.factor })
    };
    Some((border, corner, (0..lmi.order()).map(entry).collect::<Option<_>>()?))
}
