//! Binary quadratic programs: without constraints (QUBO) and with them (QCQP, section 3.1).

use misdp_formulations::{Lift, Qcqp, Quadratic};
use misdp_model::Sense;
use serde_json::{Value, json};

use crate::classes::as_one_class;
use crate::data::{check_finite, excess};
use crate::enumerate::for_each_subset;
use crate::error::require;
use crate::labels::Labels;
use crate::random::random;
use crate::random::{random_integers, random_matrix};
use crate::search::flips;
use crate::{Error, Formulation, Picture, Problem, Rejection};
use misdp_io::text::counted;

/// A QUBO or a binary QCQP. A solution is the vector x; as JSON it is `{"x": [0, 1, ..]}`, with a list `names` beside it
/// if the variables have names.
#[derive(Debug, Clone, PartialEq)]
pub struct BinaryQuadratic {
    program: Qcqp,
    labels: Labels,
}

impl BinaryQuadratic {
    /// Checks the program's indices and numbers.
    pub fn new(program: Qcqp) -> Result<Self, Error> {
        program.validate()?;
        check_finite("objective", program.objective().terms().iter().map(|term| &term.2))?;
        let conditions = program.conditions().iter().flat_map(|condition| condition.function().terms());
        check_finite("constraints", conditions.map(|term| &term.2))?;
        Ok(Self { labels: Labels::numbered(program.variables()), program })
    }

    /// Gives each variable a name.
    pub fn with_names(self, names: Vec<String>) -> Result<Self, Error> {
        Ok(Self { labels: self.labels.renamed(names, "variable")?, ..self })
    }

    /// A random dense QUBO.
    pub fn random_unconstrained(variables: usize, seed: u64) -> Result<Self, Error> {
        misdp_formulations::size::check_order(variables)?;
        let matrix = random_matrix((variables, variables), -9, 9, &mut random(seed));
        Self::new(Qcqp::new(variables, Sense::Minimize, Quadratic::from_matrix(matrix.view())))
    }

    /// A random feasible program with a quadratic inequality and a cardinality, and for odd seeds a weighted equation.
    pub fn random(variables: usize, seed: u64) -> Result<Self, Error> {
        let mut program = Self::random_unconstrained(variables, seed)?.program;
        let mut random = random(!seed);
        let planted: Vec<bool> = (0..variables).map(|index| index % 2 == 0).collect();
        let budget = Quadratic::from_matrix(random_matrix((variables, variables), 0, 5, &mut random).view());
        let limit = budget.value(&planted) + variables as f64;
        program.constrain(budget.at_most(limit));
        for weights in
            [vec![1.0; variables], random_integers(variables, 0, 2, &mut random)].iter().take(1 + seed as usize % 2)
        {
            let sum = Quadratic::new().linear(weights);
            let total = sum.value(&planted);
            program.constrain(sum.equals(total));
        }
        Self::new(program)
    }

    /// The program.
    pub fn program(&self) -> &Qcqp {
        &self.program
    }
}

impl Problem for BinaryQuadratic {
    type Solution = Vec<bool>;

    const IMPROVES: bool = false;

    fn describe(&self) -> String {
        let constraints = counted(self.program.conditions().len(), "constraint", "constraints");
        format!("{}, {constraints}", counted(self.program.variables(), "binary variable", "binary variables"))
    }

    fn sense(&self) -> Sense {
        self.program.sense()
    }

    fn formulations(&self) -> Vec<Formulation> {
        if self.program.conditions().is_empty() {
            return vec![Formulation::LIFTED];
        }
        vec![Formulation::LIFTED, Formulation::AGGREGATED]
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<bool>>, Error> {
        match formulation {
            Formulation::LIFTED => Ok(self.program.lifted()?),
            Formulation::AGGREGATED => Ok(self.program.aggregated()?),
            other => Err(other.foreign()),
        }
    }

    fn formulate_partial(&self) -> Result<Option<Lift<Vec<bool>>>, Error> {
        Ok(misdp_formulations::partial::qubo(&self.program)?)
    }

    fn evaluate(&self, x: &Vec<bool>) -> Result<f64, Rejection> {
        Rejection::check_length(x.len(), self.program.variables())?;
        for (index, condition) in self.program.conditions().iter().enumerate() {
            let function = condition.function();
            let scale =
                function.terms().iter().filter(|&&(i, j, _)| x[i] && x[j]).map(|term| term.2.abs()).sum::<f64>();
            let excess =
                excess(function.value(x), (condition.lower(), condition.upper()), scale + function.constant().abs());
            require!(excess == 0.0, "constraint {} is violated by {excess}", index + 1);
        }
        Ok(self.program.objective().value(x))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<bool>)) {
        for_each_subset(self.program.variables(), visit);
    }

    fn heuristic(&self, _seed: u64) -> Option<Vec<bool>> {
        Some(flips::descend(&self.program))
    }

    fn improve(&self, x: Vec<bool>, _seed: u64) -> Option<Vec<bool>> {
        (x.len() == self.program.variables()).then_some(x)
    }

    fn write_solution(&self, x: &Vec<bool>) -> Result<Value, Rejection> {
        Rejection::check_length(x.len(), self.program.variables())?;
        let x: Vec<u8> = x.iter().map(|&entry| entry.into()).collect();
        Ok(self.labels.names().map_or_else(|| json!({ "x": x }), |names| json!({ "x": x, "names": names })))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<bool>, Rejection> {
        let x = self.labels.read_vector(json)?;
        require!(x.iter().all(|&entry| entry == 0.0 || entry == 1.0), "`x` must hold only 0 and 1");
        Ok(x.into_iter().map(|entry| entry == 1.0).collect())
    }

    fn picture(&self, x: &Vec<bool>) -> Result<Picture, Rejection> {
        self.evaluate(x).map(|_| Picture::Classes { labels: self.labels.all(), classes: as_one_class(x) })
    }
}
