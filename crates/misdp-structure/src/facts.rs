//! The facts about a model's blocks, each found when it is first asked for.

use std::cell::OnceCell;
use std::sync::Arc;

use misdp_model::{Lmi, Model};

use crate::packing::{Kind, NOISE, Reader, Shape, System, recognise_products};
use crate::sign::{Cover, Embedding, SignBlock, Signs};
use crate::why_not::WhyNot;

/// With more blocks than this, only one that holds a share of the variables is read as a packing.
const FEW_BLOCKS: usize = 3;
const VARIABLES_PER_ENTRY: usize = 3;
/// A larger block would not fit in memory as a dense matrix of forms.
const LARGEST_PACKING: usize = 2500;
/// Above this order, a packing block must store one in this many of its entries.
const SMALL_PACKING: usize = 200;
const ENTRIES_PER_STORED: usize = 64;
/// Beyond this, a difference of one between two coefficients would pass for noise.
const LARGEST_COEFFICIENT: f64 = 0.1 / NOISE;

pub struct Facts<'a> {
    model: &'a Model,
    signs: OnceCell<Signs>,
    system: OnceCell<Option<System>>,
    packings: Vec<OnceCell<Result<Shape, WhyNot>>>,
}

impl<'a> Facts<'a> {
    pub fn new(model: &'a Model) -> Self {
        let packings = model.lmis().iter().map(|_| OnceCell::new()).collect();
        Self { model, signs: OnceCell::new(), system: OnceCell::new(), packings }
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    fn signs(&self) -> &Signs {
        self.signs.get_or_init(|| Signs::find(self.model, Cover::Integer))
    }

    pub(crate) fn sign_block(&self, block: usize) -> Option<&SignBlock> {
        self.signs().blocks[block].as_ref().ok()
    }

    /// The blocks that have rank one at every solution.
    pub fn sign_blocks(&self) -> Vec<usize> {
        (0..self.model.lmis().len()).filter(|&block| self.sign_block(block).is_some()).collect()
    }

    /// The variables of the sign blocks as functions of a sign vector.
    pub fn embedding(&self) -> Option<Arc<Embedding>> {
        self.signs().embedding.clone()
    }

    /// The model's linear part, tidied; `None` if its numbers are too far apart for that.
    pub fn system(&self) -> Option<&System> {
        let in_rows = self.model.rows().iter().flat_map(|row| row.terms());
        let in_blocks = self.model.lmis().iter().flat_map(Lmi::entries).flat_map(|entry| entry.terms);
        let is_modest = || in_rows.chain(in_blocks).all(|term| term.1.abs() <= LARGEST_COEFFICIENT);
        self.system.get_or_init(|| is_modest().then(|| System::new(self.model))).as_ref()
    }

    /// The blocks that are worth reading as packings.
    pub fn packing_candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.model.lmis().len()).filter(|&block| self.require_candidate(block).is_ok()).take(FEW_BLOCKS)
    }

    fn require_candidate(&self, block: usize) -> Result<(), WhyNot> {
        let lmi = &self.model.lmis()[block];
        let (order, stored) = (lmi.order(), lmi.entries().len());
        if order > LARGEST_PACKING || (order > SMALL_PACKING && ENTRIES_PER_STORED * stored < order * order) {
            return Err(WhyNot::TooLarge);
        }
        if self.model.lmis().len() > FEW_BLOCKS && VARIABLES_PER_ENTRY * stored < self.model.variable_count() {
            return Err(WhyNot::Minor);
        }
        Ok(())
    }

    /// How a block's values are packings, if they are.
    pub fn packing(&self, block: usize) -> Option<&Shape> {
        self.read_packing(block).as_ref().ok()
    }

    fn read_packing(&self, block: usize) -> &Result<Shape, WhyNot> {
        self.packings[block].get_or_init(|| {
            self.require_candidate(block)?;
            let system = self.system().ok_or(WhyNot::HugeCoefficients)?;
            let direct = Reader::new(&self.model.lmis()[block], system).recognise();
            direct.or_else(|why_not| recognise_products(self.model, system).ok_or(why_not))
        })
    }

    /// The model's one block as products of binary variables, which a block that is a packing too may also be.
    pub fn products(&self) -> Option<Shape> {
        recognise_products(self.model, self.system()?)
    }

    /// What a block is, or the first reason why it is not, to follow the words "block 0".
    pub fn verdict(&self, block: usize) -> String {
        let packing = match self.packings[block].get() {
            Some(Ok(shape)) if self.signs.get().is_none() => Ok(shape),
            _ if self.sign_block(block).is_some() => return "is a sign block".into(),
            _ => self.read_packing(block).as_ref(),
        };
        let shape = match (packing, self.signs.get().and_then(|signs| signs.blocks[block].as_ref().err())) {
            (Ok(shape), _) => shape,
            (Err(not_packing), not_sign) => {
                return not_sign.unwrap_or(not_packing).or_further(*not_packing).to_string();
            }
        };
        let name = match shape.layout.kind {
            Kind::Ternary => "is a ternary block",
            Kind::Products => "holds products of binary variables",
            Kind::Anchored if shape.anchors == 1 => "lifts a vector of binary variables",
            _ => "is a packing block",
        };
        name.into()
    }
}
