//! The variables of all sign blocks as functions of one sign vector.
//!
//! A block does not change when all its signs flip, so the blocks can share the sign `z_0` of their borders.

use std::collections::HashMap;
use std::sync::Arc;

use misdp_model::{Lmi, Model};

use super::aliases::{Alias, Aliases, Replace};
use super::{Cover, Image, SignBlock};
use crate::why_not::WhyNot;

/// The most signs, since an image names them in 16 bits with one to spare.
const LARGEST_ORDER: usize = 1 << 15;
/// A dense matrix of signs may have this many entries, and this many more for each that the blocks store.
const FREE_ENTRIES: usize = 10_000;
const ENTRIES_PER_STORED: usize = 200;

/// What is known about signs in a model.
pub(crate) struct Signs {
    /// For each block.
    pub(crate) blocks: Vec<Result<SignBlock, WhyNot>>,
    pub(crate) embedding: Option<Arc<Embedding>>,
}

impl Signs {
    /// Reads the blocks through the ties between variables that leave the fewest variables unexplained.
    pub(crate) fn find(model: &Model, cover: Cover) -> Self {
        let first = Self::with(model, &Aliases::of(model, Replace::Continuous), cover);
        if first.unexplained(model) == 0 {
            return first;
        }
        let second = Self::with(model, &Aliases::of(model, Replace::All), cover);
        if second.unexplained(model) < first.unexplained(model) { second } else { first }
    }

    fn unexplained(&self, model: &Model) -> usize {
        let left = |embedding: &Embedding| embedding.side_variables.len() + embedding.loose_signs;
        self.embedding.as_deref().map_or(model.variable_count() + 1, left)
    }

    fn with(model: &Model, aliases: &Aliases, cover: Cover) -> Self {
        let recognise = |lmi: &Lmi| match is_dense(lmi.order(), lmi.entries().len()) {
            true => SignBlock::recognise(model, lmi, aliases, cover),
            false => Err(WhyNot::TooLarge),
        };
        let blocks: Vec<_> = model.lmis().iter().map(recognise).collect();
        Self { embedding: Embedding::new(model, &blocks, aliases).map(Arc::new), blocks }
    }
}

fn is_dense(order: usize, stored_entries: usize) -> bool {
    order <= LARGEST_ORDER && order * order <= FREE_ENTRIES + ENTRIES_PER_STORED * stored_entries
}

/// The one-to-one map between sign vectors with `z_0 = 1` and the values of the variables that make the sign blocks PSD.
pub struct Embedding {
    /// Index 0 is the border. The blocks' other indices follow in their order, and then the loose signs.
    pub order: usize,
    /// The image of each variable; zero for a side variable.
    pub images: Vec<Image>,
    /// Entries of the blocks that are constant or repeat a variable: each pair of images must be equal.
    pub ties: Vec<[Image; 2]>,
    /// For each index but the border, the variable that tells its sign, and its value at -1; `None` if its border entry is constant.
    pub tellers: Vec<Option<(usize, i64)>>,
    /// The sign blocks.
    pub blocks: Vec<usize>,
    /// The variables that the signs do not determine.
    pub side_variables: Vec<usize>,
    /// The number of variables with two values that are in no sign block, and have been given a sign of their own.
    pub loose_signs: usize,
    /// The sign of each index of the first block.
    first_positions: Vec<usize>,
}

impl Embedding {
    /// The embedding of a model that is one sign block, with no variable outside it.
    pub fn of_whole(model: &Model, cover: Cover) -> Option<Arc<Self>> {
        if model.lmis().len() != 1 {
            return None;
        }
        let signs = Signs::find(model, cover);
        if signs.unexplained(model) == 0 { signs.embedding } else { None }
    }

    fn new(model: &Model, blocks: &[Result<SignBlock, WhyNot>], aliases: &Aliases) -> Option<Self> {
        let blocks: Vec<(usize, &SignBlock)> =
            blocks.iter().enumerate().filter_map(|(index, block)| Some((index, block.as_ref().ok()?))).collect();
        let mut tellers = vec![None];
        let mut known = HashMap::new();
        let positions: Vec<Vec<usize>> = blocks.iter().map(|block| number(block.1, &mut tellers, &mut known)).collect();
        let stored_entries = blocks.iter().map(|block| model.lmis()[block.0].entries().len()).sum();
        if blocks.is_empty() || !is_dense(tellers.len(), stored_entries) {
            return None;
        }
        let mut solver = Identifier { aliases, found: vec![None; model.variable_count()], ties: Vec::new() };
        for (&(index, block), positions) in blocks.iter().zip(&positions) {
            solver.identify_entries(&model.lmis()[index], block, positions)?;
        }
        let loose_signs = solver.add_loose_signs(model, &mut tellers);
        let images: Vec<Option<Image>> = (0..model.variable_count()).map(|at| solver.image(aliases.get(at))).collect();
        let embedding = Self {
            order: tellers.len(),
            side_variables: (0..images.len()).filter(|&variable| images[variable].is_none()).collect(),
            images: images.into_iter().map(Option::unwrap_or_default).collect(),
            ties: solver.ties,
            tellers,
            blocks: blocks.iter().map(|block| block.0).collect(),
            loose_signs,
            first_positions: positions.into_iter().next()?,
        };
        embedding.images.iter().all(|image| image.size().is_finite()).then_some(embedding)
    }

    /// Whether it leaves no variable and no block of the model.
    pub fn is_whole(&self, model: &Model) -> bool {
        self.side_variables.is_empty() && self.blocks.len() == model.lmis().len()
    }

    #[inline]
    pub fn is_side_variable(&self, variable: usize) -> bool {
        self.side_variables.binary_search(&variable).is_ok()
    }

    /// The sign vector's index for an index of the first sign block.
    pub fn position(&self, index: usize) -> usize {
        self.first_positions[index]
    }

    /// The model's point for a matrix with unit diagonal, given by its entries below the diagonal.
    pub fn point(&self, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let value = |image: &Image| {
            let (first, second) = (usize::from(image.first), usize::from(image.second));
            image.at([entry(first, 0), entry(second, 0), entry(first, second)])
        };
        self.images.iter().map(value).collect()
    }

    /// The sign vector of a solution of the model.
    pub fn signs(&self, point: &[f64]) -> Vec<f64> {
        let mut signs = vec![1.0; self.order];
        for (index, (variable, lower)) in
            self.tellers.iter().enumerate().filter_map(|(index, teller)| Some((index, (*teller)?)))
        {
            signs[index] = if point[variable] > lower as f64 + 0.5 { 1.0 } else { -1.0 };
        }
        signs
    }
}

/// The sign of each index of a block. One that an earlier block's variable tells is that block's sign.
fn number(
    block: &SignBlock,
    tellers: &mut Vec<Option<(usize, i64)>>,
    known: &mut HashMap<(usize, i64), usize>,
) -> Vec<usize> {
    let mut positions = Vec::with_capacity(block.row.len());
    for (index, entry) in block.row.iter().enumerate() {
        // Taking it out keeps two indices of this block from sharing a sign.
        let shared = entry.teller.and_then(|teller| known.remove(&teller));
        positions.push(if index == block.border { 0 } else { shared.unwrap_or(tellers.len()) });
        if positions[index] == tellers.len() {
            tellers.push(entry.teller);
        }
    }
    let told = block.row.iter().zip(&positions).filter_map(|(entry, &position)| Some((entry.teller?, position)));
    known.extend(told);
    positions
}

/// Solves the blocks' entries for their variables.
struct Identifier<'a> {
    aliases: &'a Aliases,
    /// The images of the variables that stand for themselves.
    found: Vec<Option<Image>>,
    ties: Vec<[Image; 2]>,
}

impl Identifier<'_> {
    fn image(&self, alias: Alias) -> Option<Image> {
        let base = if alias.is_constant() { Image::default() } else { self.found[alias.variable]? };
        Some(base.map(|number| number * alias.factor).plus(alias.offset))
    }

    /// Solves `alias = entry` for its variable, or records the equation if that is known or there is none.
    fn identify(&mut self, alias: Alias, entry: Image) {
        match self.image(alias) {
            Some(known) => self.ties.push([entry, known]),
            None => self.found[alias.variable] = Some(entry.plus(-alias.offset).map(|number| number / alias.factor)),
        }
    }

    /// The border comes first, so that its variables get the simplest images.
    fn identify_entries(&mut self, lmi: &Lmi, block: &SignBlock, positions: &[usize]) -> Option<()> {
        for index in (0..lmi.order()).filter(|&index| index != block.border) {
            let entry = lmi.entry(index, block.border);
            self.identify(
                self.aliases.collapse(entry.terms, entry.constant)?,
                product(block, positions, index, block.border),
            );
        }
        let mut entries = lmi.entries().peekable();
        for (i, j) in (0..lmi.order()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let entry = entries.next_if(|entry| (entry.row, entry.column) == (i, j));
            if i != j && i != block.border && j != block.border {
                let (terms, constant) = entry.map_or((&[][..], 0.0), |entry| (entry.terms, entry.constant));
                self.identify(self.aliases.collapse(terms, constant)?, product(block, positions, i, j));
            }
        }
        Some(())
    }

    /// Gives a sign to each other variable with two values, unless that would more than double the signs.
    fn add_loose_signs(&mut self, model: &Model, tellers: &mut Vec<Option<(usize, i64)>>) -> usize {
        let is_loose = |&variable: &usize| {
            let (alias, domain) = (self.aliases.get(variable), model.domains()[variable]);
            let is_own = !alias.is_constant() && alias.variable == variable && self.found[variable].is_none();
            is_own && domain.is_integer() && domain.lower().fract() == 0.0 && domain.upper() - domain.lower() == 1.0
        };
        let loose: Vec<usize> = (0..model.variable_count()).filter(is_loose).collect();
        if loose.len() > tellers.len() || loose.len() + tellers.len() > LARGEST_ORDER {
            return 0;
        }
        for &variable in &loose {
            let lower = model.domains()[variable].lower();
            self.found[variable] =
                Some(Image { first: tellers.len() as u16, constant: lower + 0.5, on_first: 0.5, ..Image::default() });
            tellers.push(Some((variable, lower as i64)));
        }
        loose.len()
    }
}

/// The image of entry `(i, j)` off the diagonal.
fn product(block: &SignBlock, positions: &[usize], i: usize, j: usize) -> Image {
    let (i, j) = if positions[i] > positions[j] { (i, j) } else { (j, i) };
    let (one, other) = (block.row[i], block.row[j]);
    let product = Image {
        first: positions[i] as u16,
        second: positions[j] as u16,
        constant: one.middle * other.middle,
        on_first: one.half * other.middle,
        on_second: one.middle * other.half,
        on_pair: one.half * other.half,
    };
    if block.corner == 1.0 { product } else { product.map(|number| number / block.corner) }
}
