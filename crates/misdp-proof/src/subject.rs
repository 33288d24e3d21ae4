//! What a proof says that it is about. No verdict rests on it: it only helps to find the right model.

use misdp_model::arrows::Arrows;
use misdp_model::{Model, Sense, Term};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

/// The model that a proof was written for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    digest: Option<[u8; 16]>,
    options: Vec<String>,
}

impl Subject {
    #[doc(hidden)]
    pub fn new(model: &Model, options: Vec<String>) -> Self {
        Self { digest: Some(digest(model)), options }
    }

    /// The command's options that built the model from its file, such as `--problem=max-cut`.
    pub fn options(&self) -> &[String] {
        &self.options
    }

    /// The model's digest in hexadecimal, if the proof has one.
    pub fn digest(&self) -> Option<String> {
        self.digest.map(|bytes| format!("{:032x}", u128::from_be_bytes(bytes)))
    }

    pub(crate) fn fits(&self, model: &Model) -> bool {
        self.digest.is_none_or(|bytes| bytes == digest(model))
    }
}

struct Digest(Xxh3Default);

impl Digest {
    fn count(&mut self, count: usize) {
        self.0.update(&(count as u64).to_le_bytes());
    }

    fn number(&mut self, number: f64) {
        // Adding zero turns -0 into 0.
        self.0.update(&(number + 0.0).to_le_bytes());
    }

    fn terms(&mut self, terms: &[Term]) {
        self.count(terms.len());
        for &(variable, coefficient) in terms {
            self.count(variable.index());
            self.number(coefficient);
        }
    }
}

fn digest(model: &Model) -> [u8; 16] {
    let model = &*model.with_arrows(Arrows::All);
    let mut digest = Digest(Xxh3Default::new());
    digest.count(model.variable_count());
    for domain in model.domains() {
        digest.number(domain.lower());
        digest.number(domain.upper());
        digest.count(domain.is_integer().into());
    }
    digest.count((model.sense() == Sense::Maximize).into());
    digest.terms(model.objective().terms());
    digest.number(model.objective().constant());
    digest.count(model.rows().len());
    for row in model.rows() {
        digest.terms(row.terms());
        digest.number(row.lower());
        digest.number(row.upper());
    }
    digest.count(model.lmis().len());
    for block in model.lmis() {
        digest.count(block.order());
        digest.count(block.entries().count());
        for entry in block.entries() {
            digest.count(entry.row);
            digest.count(entry.column);
            digest.terms(entry.terms);
            digest.number(entry.constant);
        }
    }
    digest.0.digest128().to_be_bytes()
}
