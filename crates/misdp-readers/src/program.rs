//! A quadratic program as a file states it.

use misdp_formulations::{Condition, Qcqp, Quadratic};
use misdp_model::Sense;

/// Solvers write a bound of this size, or a larger one, for a bound that is absent.
const ABSENT_BOUND: f64 = 1e20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// 0 or 1, whatever its bounds allow beyond that.
    Binary,
    /// -1 or 1.
    Spin,
    Integer,
    Continuous,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Variable {
    pub kind: Kind,
    pub lower: f64,
    pub upper: f64,
}

impl Variable {
    /// A variable with the bounds that hold unless a file gives others.
    pub fn new(kind: Kind) -> Self {
        let lower = if kind == Kind::Spin { -1.0 } else { 0.0 };
        Self { kind, lower, upper: f64::INFINITY }
    }

    fn is_binary(&self) -> bool {
        self.kind == Kind::Binary || self.kind == Kind::Integer && self.lower > -1.0 && self.upper < 2.0
    }
}

/// A bound as a file writes it, or infinity if it stands for none.
pub(crate) fn bound(written: f64) -> f64 {
    if written.abs() >= ABSENT_BOUND { written.signum() * f64::INFINITY } else { written }
}

/// A multiple of a variable, or of the product of two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    pub first: usize,
    pub second: Option<usize>,
    pub coefficient: f64,
}

impl Term {
    pub fn linear(variable: usize, coefficient: f64) -> Self {
        Self { first: variable, second: None, coefficient }
    }

    pub fn product(first: usize, second: usize, coefficient: f64) -> Self {
        Self { first, second: Some(second), coefficient }
    }

    /// An entry of a QUBO or Ising matrix, whose diagonal is linear.
    pub(crate) fn entry(row: usize, column: usize, coefficient: f64) -> Self {
        if row == column { Self::linear(row, coefficient) } else { Self::product(row, column, coefficient) }
    }
}

/// Terms in the file's order, which may repeat, and a constant.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Polynomial {
    pub terms: Vec<Term>,
    pub constant: f64,
}

impl Polynomial {
    fn over_binaries(self) -> Quadratic {
        let terms =
            self.terms.into_iter().map(|term| (term.first, term.second.unwrap_or(term.first), term.coefficient));
        Quadratic::from_terms(terms).plus(self.constant)
    }
}

/// `lower <= function <= upper`.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub function: Polynomial,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Program {
    pub sense: Sense,
    pub variables: Vec<Variable>,
    /// Without names, the variables are numbered from 1.
    pub names: Option<Vec<String>>,
    pub objective: Polynomial,
    pub rows: Vec<Row>,
}

impl Program {
    /// The minimisation of a function of binaries or of spins.
    pub(crate) fn unconstrained(kind: Kind, variables: usize, terms: Vec<Term>) -> Self {
        Self {
            sense: Sense::Minimize,
            variables: vec![Variable::new(kind); variables],
            names: None,
            objective: Polynomial { terms, constant: 0.0 },
            rows: Vec::new(),
        }
    }

    /// The program that [`into_binary`](Self::into_binary) turns into this one.
    pub fn from_binary(program: &Qcqp) -> Self {
        let polynomial = |function: &Quadratic| Polynomial {
            terms: function.terms().iter().map(|&(i, j, coefficient)| Term::entry(i, j, coefficient)).collect(),
            constant: function.constant(),
        };
        let row = |condition: &Condition<Quadratic>| Row {
            function: polynomial(condition.function()),
            lower: condition.lower(),
            upper: condition.upper(),
        };
        Self {
            sense: program.sense(),
            variables: vec![Variable::new(Kind::Binary); program.variables()],
            names: None,
            objective: polynomial(program.objective()),
            rows: program.conditions().iter().map(row).collect(),
        }
    }

    /// Whether no variable can take a value other than 0 and 1.
    pub fn is_binary(&self) -> bool {
        self.variables.iter().all(Variable::is_binary)
    }

    /// The program with every variable taken for binary. A bound that cuts off 0 or 1 becomes a condition.
    pub fn into_binary(self) -> Qcqp {
        let mut program = Qcqp::new(self.variables.len(), self.sense, self.objective.over_binaries());
        for row in self.rows {
            program.constrain(row.function.over_binaries().between(row.lower, row.upper));
        }
        for (index, variable) in self.variables.iter().enumerate() {
            if variable.lower > 0.0 || variable.upper < 1.0 {
                program.constrain(Quadratic::new().product(index, index, 1.0).between(variable.lower, variable.upper));
            }
        }
        program
    }
}
