//! Reads a proof step by step, and compares what it shows with what it claims.

use std::io::{self, BufReader, ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use misdp_model::Model;
use serde::de::DeserializeOwned;

use crate::kernel::{Kernel, Level, Reading};
use crate::solution::{Feasibility, Point, judge};
use crate::step::{Claim, LONGEST_FRAME, MAGIC, Step};
use crate::verdict::{Exact, Solution, quotient_below};
use crate::{Data, Dyadic, FORMAT_VERSION, Subject, Verdict};

/// Why a proof is not accepted. Steps are counted from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The input does not start as a proof does.
    #[error("this is not a misdp proof")]
    NotAProof,
    /// The proof is in a format that this version does not know.
    #[error("the proof has format version {0}, but only versions 1 to {FORMAT_VERSION} can be read")]
    Version(u32),
    /// The input is cut short, is damaged, or cannot be read.
    #[error("the proof cannot be read after step {step}: {reason}")]
    #[non_exhaustive]
    Unreadable {
        /// The number of steps that were read.
        step: u64,
        /// What went wrong.
        reason: String,
    },
    /// The model has no exact meaning.
    #[error("{0}")]
    Model(String),
    /// The proof names another model.
    #[error("the proof was written for another model; the file, the problem and their options must be the same")]
    OtherModel,
    /// The proof is valid, but establishes nothing.
    #[error("the proof shows nothing: it has neither a bound nor a solution")]
    Empty,
    /// The solution in the proof is not feasible, or is worse than claimed.
    #[error("the solution fails: {0}")]
    Solution(String),
    /// A step does not follow.
    #[error("step {step} ({rule}) fails: {reason}")]
    #[non_exhaustive]
    Step {
        /// The step's number.
        step: u64,
        /// The name of its rule.
        rule: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// The steps are valid, but a case is left with less than the claim.
    #[error("the case that ends at step {step} falls short of the claim: {reason}")]
    #[non_exhaustive]
    Claim {
        /// The step that ends the first such case.
        step: u64,
        /// What it shows, and what is claimed.
        reason: String,
    },
}

/// Checks a proof against a model, in one pass and in exact arithmetic.
///
/// It keeps the model, one step, and what is known in the cases that are open, so a proof may be larger than memory.
///
/// # Errors
///
/// A [`Rejection`] says which step failed. It does not mean that the claim is false, only that this is no proof of it.
pub fn check(model: &Model, proof: impl Read) -> Result<Verdict, Rejection> {
    let mut reader = Reader::open(proof)?;
    let (subject, claim) = reader.header()?;
    if !subject.fits(model) {
        return Err(Rejection::OtherModel);
    }
    let reading = if reader.version == 1 { Reading::Binary } else { Reading::Decimal };
    let mut kernel = Kernel::new(model, reading).map_err(|fault| Rejection::Model(fault.to_string()))?;
    let cost_scale = kernel.cost_scale().clone();
    let as_bound = |cost: &Dyadic| Exact::below(cost, &cost_scale).in_sense(model.sense());
    let solution = solution_of(&claim, model, &kernel).map_err(Rejection::Solution)?;

    let claimed = match claim.bound {
        _ if claim.infeasible => Level::Empty,
        Some(bound) => Level::Finite(bound.into()),
        None => Level::Unknown,
    };
    // Only for the message: the first case, other than one that serves a lemma, to end below the claim.
    let (mut weak_case, mut proves_lemmas) = (None, Vec::new());
    let mut splits = 0;
    loop {
        let step: Step = reader.next()?;
        reader.steps += 1;
        match &step {
            Step::Split { lemmas, .. } => {
                splits += u64::from(lemmas.is_empty());
                proves_lemmas.truncate(kernel.depth());
                proves_lemmas.push(!lemmas.is_empty());
            }
            Step::Close { .. } if weak_case.is_none() && *kernel.bound() < claimed => {
                let serves_lemma = proves_lemmas.get(kernel.depth().wrapping_sub(1)) == Some(&true);
                weak_case = (!serves_lemma).then(|| (reader.steps, kernel.bound().clone()));
            }
            _ => {}
        }
        let failure = |fault| Rejection::Step { step: reader.steps, rule: rule(&step), reason: format!("{fault}") };
        kernel.apply(&step).map_err(failure)?;
        if step != Step::End {
            continue;
        }
        let proved = kernel.conclude().map_err(failure)?;
        reader.expect_end()?;
        if proved < claimed {
            let describe = |level: &Level| match level {
                Level::Unknown => "no bound".to_owned(),
                Level::Finite(bound) => format!("the bound {}", as_bound(bound)),
                Level::Empty => "infeasibility".to_owned(),
            };
            let (step, shown) = weak_case.unwrap_or((reader.steps, proved));
            let reason = format!("it shows {}, not {}", describe(&shown), describe(&claimed));
            return Err(Rejection::Claim { step, reason });
        }
        if proved == Level::Unknown && solution.is_none() {
            return Err(Rejection::Empty);
        }
        let bound = if let Level::Finite(bound) = &proved { Some(as_bound(bound)) } else { None };
        let data = match kernel.long_numbers() {
            _ if reading == Reading::Binary => Data::Rounded,
            0 => Data::Written,
            count => Data::Long(count),
        };
        let (sense, infeasible, steps) = (model.sense(), proved == Level::Empty, reader.steps);
        return Ok(Verdict { sense, data, infeasible, bound, solution, steps, leaves: splits + 1 });
    }
}

/// The claim's solution, if it is at least nearly feasible and as good as claimed.
fn solution_of(claim: &Claim, model: &Model, kernel: &Kernel) -> Result<Option<Solution>, String> {
    let Some((values, claimed)) = &claim.solution else { return Ok(None) };
    let point = Point::new(values, claim.fractions.as_ref())?;
    let is_feasible = judge(kernel, &point)? == Feasibility::Exact;
    let (cost, claimed) = (point.numerator_of(kernel.objective()), Dyadic::from(*claimed));
    let Point { numerators, denominator } = point;
    let objective = Exact::above(&cost, &(&denominator * kernel.cost_scale())).in_sense(model.sense());
    if cost > &claimed * &denominator {
        let claimed = Exact::above(&claimed, kernel.cost_scale()).in_sense(model.sense());
        return Err(format!("its objective is {objective}, not {claimed}"));
    }
    let rounded = numerators.iter().map(|numerator| quotient_below(numerator, &denominator)).collect();
    Ok(Some(Solution { numerators, denominator, rounded, objective, is_feasible }))
}

/// Reads what a proof says that it is about, and checks nothing. A proof of format 1 says nothing.
///
/// # Errors
///
/// If the input does not start as a proof does.
pub fn subject(proof: impl Read) -> Result<Subject, Rejection> {
    Reader::open(proof)?.subject()
}

/// A whole proof, unchecked, for tools and tests that take one apart.
pub fn decode(proof: impl Read) -> Result<(Claim, Vec<Step>), Rejection> {
    let mut reader = Reader::open(proof)?;
    let (claim, mut steps) = (reader.header()?.1, Vec::new());
    while steps.last() != Some(&Step::End) {
        steps.push(reader.next()?);
    }
    Ok((claim, steps))
}

fn rule(step: &Step) -> &'static str {
    match step {
        Step::End => "end",
        Step::Split { .. } => "split",
        Step::Close { .. } => "close",
        Step::Bound(_) => "bound",
        Step::Tighten(_) => "tighten",
        Step::Derive { .. } => "derive",
        Step::Null { .. } => "null",
        Step::Substitute { .. } => "substitute",
        Step::Cutoff(_) => "cutoff",
        Step::Equate { .. } => "equate",
        Step::Clip { .. } => "clip",
        Step::Define(_) => "define",
        Step::Pack { .. } => "pack",
        Step::ClassRow { .. } => "class row",
    }
}

struct Reader<R> {
    input: BufReader<MultiGzDecoder<R>>,
    frame: Vec<u8>,
    version: u32,
    steps: u64,
}

impl<R: Read> Reader<R> {
    fn open(proof: R) -> Result<Self, Rejection> {
        let input = BufReader::with_capacity(1 << 16, MultiGzDecoder::new(proof));
        let mut reader = Self { input, frame: Vec::new(), version: 0, steps: 0 };
        if !reader.bytes().is_ok_and(|magic| magic == *MAGIC) {
            return Err(Rejection::NotAProof);
        }
        match u32::from_le_bytes(reader.bytes()?) {
            version @ 1..=FORMAT_VERSION => Ok(Self { version, ..reader }),
            version => Err(Rejection::Version(version)),
        }
    }

    fn subject(&mut self) -> Result<Subject, Rejection> {
        if self.version == 1 { Ok(Subject::default()) } else { self.next() }
    }

    fn header(&mut self) -> Result<(Subject, Claim), Rejection> {
        let subject = self.subject()?;
        if self.version > 1 {
            return Ok((subject, self.next()?));
        }
        let (infeasible, bound, solution) = self.next()?;
        Ok((subject, Claim { infeasible, bound, solution, fractions: None }))
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Rejection> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(|error| self.failed(error))?;
        Ok(bytes)
    }

    fn next<T: DeserializeOwned>(&mut self) -> Result<T, Rejection> {
        let length = u32::from_le_bytes(self.bytes()?);
        if length > LONGEST_FRAME {
            return Err(self.unreadable(format!("a step of {length} bytes is too long")));
        }
        // Memory follows the bytes that are there, not the length that is announced.
        self.frame.clear();
        (&mut self.input).take(length.into()).read_to_end(&mut self.frame).map_err(|error| self.failed(error))?;
        if self.frame.len() < length as usize {
            return Err(self.failed(ErrorKind::UnexpectedEof.into()));
        }
        match postcard::take_from_bytes(&self.frame) {
            Ok((item, [])) => Ok(item),
            _ => Err(self.unreadable("a step is malformed".into())),
        }
    }

    /// Reading on to the end also makes the decoder compare the last checksum.
    fn expect_end(&mut self) -> Result<(), Rejection> {
        match self.input.read(&mut [0]).map_err(|error| self.failed(error))? {
            0 => Ok(()),
            _ => Err(self.unreadable("something follows the last step".into())),
        }
    }

    fn failed(&self, error: io::Error) -> Rejection {
        let cut_short = error.kind() == ErrorKind::UnexpectedEof;
        self.unreadable(if cut_short { "it is cut short".into() } else { error.to_string() })
    }

    fn unreadable(&self, reason: String) -> Rejection {
        Rejection::Unreadable { step: self.steps, reason }
    }
}
