//! What the search's variables, rows and blocks are in the proof.

use misdp_proof::internal::{Form, Number, Source, Step, Sum};
use misdp_prover::{Prover, Reduced, RowSums};
use misdp_relax::{Relaxation, Row};
use misdp_tree::Reformulation;

use crate::boxes::Boxes;

pub(super) struct Ties {
    /// Each variable's number in the proof, and the value there of one of its units.
    pub(super) variables: Vec<(usize, f64)>,
    /// Each row as a fact and a multiple of it: in the conic relaxation, and in the linear program.
    pub(super) conic_rows: Vec<(u32, f64)>,
    pub(super) linear_rows: Vec<(u32, f64)>,
    /// The row of each ladder.
    pub(super) ladders: Vec<usize>,
    pub(super) blocks: Vec<TiedBlock>,
}

pub(super) struct TiedBlock {
    pub(super) index: usize,
    /// Each row's number in the proof, and the factor by which the search has scaled it.
    pub(super) rows: Vec<u32>,
    pub(super) scales: Vec<f64>,
    pub(super) row_sums: Option<RowSums>,
}

impl Ties {
    /// Also defines the ladders' variables for "none" in the proof.
    pub(super) fn new(boxes: &Boxes, reduced: &Reduced, scales: &[Vec<f64>], prover: &mut Prover) -> Option<Self> {
        let (space, presolved) = (&boxes.space, &boxes.space.presolved);
        let units = reduced.variables.iter().enumerate().map(|(at, &original)| (original, presolved.unit(at)));
        let multiples = |relaxation: &Relaxation| {
            let multiple = |(row, stated): (&Row, &misdp_model::Row)| {
                let (variable, value) = stated.terms()[0];
                let own = row.terms().iter().find(|term| term.0 == variable.index()).map_or(0.0, |term| term.1);
                own / presolved.unit(variable.index()) / value
            };
            let multiples = relaxation.rows().iter().zip(reduced.model().rows()).map(multiple);
            reduced.rows.iter().copied().zip(multiples).collect()
        };
        let block = |at: usize| {
            let (index, rows) = &reduced.blocks[at];
            let has_subsets = boxes.families.subsets.iter().any(|block| block.block() == at);
            let row_sums = has_subsets.then(|| RowSums::find(prover, *index)).flatten();
            TiedBlock { index: *index, rows: rows.clone(), scales: scales[at].clone(), row_sums }
        };
        let linear = if boxes.linear.rows().is_empty() { &space.problem.relaxation } else { &boxes.linear };
        let mut ties = Self {
            variables: units.collect(),
            conic_rows: multiples(&presolved.problem.relaxation),
            linear_rows: multiples(linear),
            ladders: space.ladders.all().iter().map(|ladder| ladder.row).collect(),
            blocks: (0..reduced.blocks.len()).map(block).collect(),
        };
        for ladder in space.ladders.all().iter().filter(|ladder| ladder.none.is_some()) {
            let unit = presolved.problem.relaxation.rows()[ladder.row].terms()[0].1;
            let equation = ties.define_none(prover, ladder.own_rungs(), ties.linear_rows[ladder.row])?;
            (ties.conic_rows[ladder.row], ties.linear_rows[ladder.row]) = ((equation, -unit), (equation, -1.0));
        }
        Some(ties)
    }

    /// Returns the equation `1 - rungs - none = 0`. The multiple of the row is the sum of the rungs.
    fn define_none(&mut self, prover: &mut Prover, rungs: &[usize], (row, multiple): (u32, f64)) -> Option<u32> {
        let terms = rungs.iter().map(|&rung| (self.variables[rung].0 as u32, (-1).into())).collect();
        let equation = prover.next_fact();
        self.variables.push((prover.kernel.variables().len(), 1.0));
        prover.apply(Step::Define(Form { terms, constant: 1.into() })).then_some(())?;
        let terms = vec![(Source::Fact(equation), (-1).into()), (Source::Fact(row), Number::from_f64(-multiple))];
        prover.attempt(Step::Tighten(Sum::of(Source::Fact(equation), 1)));
        prover.attempt(Step::Tighten(Sum { terms, factors: Vec::new() }));
        prover.structure.rows.retain(|&fact| fact != row);
        prover.structure.rows.push(equation);
        Some(equation)
    }
}
