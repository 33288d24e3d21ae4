//! QMP1: only X = PP' remains (Theorem 10).
//!
//! By Corollary 2 a binary X makes `[k x'; x X]` PSD, with x = diag X, exactly when it is a packing of at most k
//! cliques. For a partition x = 1 as well as diag X = 1, and the Schur complement gives the smaller block kX - J.

use misdp_model::tolerance::FEASIBILITY;
use misdp_model::{Domain, Expr, Model, Var};

use super::{Assignment, Classes, Cover, Load, Qmp, Shape, share_a_class};
use crate::grid::{Cell, Pairs, require_psd};
use crate::whole::Homogeneous;
use crate::{Error, Lift, rank};

impl Qmp {
    /// The model of Theorem 10, in the matrix X = PP' alone. With [`Classes::Priced`] the block's corner is a variable.
    ///
    /// X does not label the classes, so they must be alike: no term for one class, and loads with a shared limit. X
    /// does not show empty classes either, so they must be allowed: no [`Classes::Exactly`] and no negative limit. Equal
    /// exact loads are allowed in a partition if they add up to the total weight, as in the equipartition model (25).
    pub fn qmp1(&self) -> Result<Lift<Assignment>, Error> {
        self.build_exactly(Self::build_qmp1)
    }

    fn build_qmp1(&self) -> Result<Lift<Assignment>, Error> {
        self.check_size(self.objects.saturating_add(1))?;
        self.fits_qmp1()?;
        let shape = Shape::of(self);
        let mut model = Model::new();
        let diagonal = match self.cover {
            Cover::Packing => Cell::binaries(&mut model, "x", self.objects),
            Cover::Partition => vec![Cell::One; self.objects],
        };
        let pairs = Pairs::new(&mut model, &diagonal, self.separated());
        let mut objective = pairs.linearize(&self.objective.rows);
        for condition in self.rows() {
            model.constrain(pairs.linearize(&condition.function.rows).between(condition.lower, condition.upper))?;
        }
        for load in &self.loads {
            let (limit, (least, most)) = (load.limit(0).unwrap_or(0.0), load.slack());
            for (object, &present) in diagonal.iter().enumerate() {
                let excess = pairs.row_times(object, &load.weights) - limit * Expr::from(present);
                model.constrain(excess.between(least, most))?;
            }
        }
        // More classes than objects allow nothing more, and only weaken the relaxation.
        let classes = shape.classes.min(self.objects).max(1) as f64;
        let mut count: Option<Var> = None;
        match (self.classes, self.cover) {
            (Classes::Priced(price), _) => {
                let used = model.scalar("z", Domain::integer(self.fewest_classes(), self.objects as f64));
                objective.add_term(used, price);
                pairs.require_bordered(&mut model, &used.into())?;
                count = Some(used);
            }
            (_, Cover::Packing) => pairs.require_bordered(&mut model, &classes.into())?,
            (_, Cover::Partition) => {
                require_psd(&mut model, self.objects, |i, j| classes * Expr::from(pairs.cell(i, j)) - 1.0)?;
            }
        }
        model.optimize(self.sense, objective)?;

        let read = pairs.clone();
        let encode = move |assignment: &Assignment, values: &mut [f64]| {
            shape.admits(assignment).then(|| {
                pairs.assign(values, |i, j| share_a_class(assignment, i, j));
                if let Some(count) = count {
                    let used: std::collections::BTreeSet<_> = assignment.iter().flatten().collect();
                    values[count.index()] = used.len() as f64;
                }
            })
        };
        let decode =
            move |values: &[f64]| rank::cliques(shape.objects, shape.classes, |i, j| read.cell(i, j).value(values));
        Ok(Lift::new(model, encode, decode))
    }

    /// Whether [`qmp1`](Self::qmp1) can express this program, and if not, why.
    pub fn fits_qmp1(&self) -> Result<(), Error> {
        self.validate()?;
        let refuse =
            |field: &str, cause: &str| Err(Error::invalid(field, format_args!("{cause}, which qmp1 cannot express")));
        if matches!(self.classes, Classes::Exactly(_)) {
            return refuse("exactly", "forbids empty classes");
        }
        if !self.objective.ignores_labels() {
            return refuse("objective", "has a term for one class");
        }
        if !self.conditions.iter().all(|condition| condition.function.ignores_labels()) {
            return refuse("constraints", "has a term for one class");
        }
        for load in &self.loads {
            let limit = load.limit(0).unwrap_or(0.0);
            if load.all_limits().iter().any(|&other| other != limit) {
                return refuse("loads", "has limits that differ between classes");
            }
            if !load.exact && limit < 0.0 {
                return refuse("loads", "has a negative limit and so forbids empty classes");
            }
            if load.exact && limit != 0.0 && !self.fills_every_class(load) {
                return refuse("loads", "has an exact total and so forbids empty classes");
            }
        }
        Ok(())
    }

    fn fills_every_class(&self, load: &Load) -> bool {
        let mut load = load.clone();
        load.make_whole();
        let total = load.limit(0).unwrap_or(0.0);
        self.cover == Cover::Partition && load.weights.iter().sum::<f64>() == total * self.most_classes() as f64
    }

    /// A lower bound on the classes in use: in a partition they must carry all the weight.
    fn fewest_classes(&self) -> f64 {
        if self.cover == Cover::Packing {
            return 0.0;
        }
        let needed = self.loads.iter().filter_map(|load| {
            let limit = load.limit(0).filter(|&limit| limit > 0.0)?;
            // The margin keeps a quotient that is whole but for rounding from being rounded up.
            Some((load.weights.iter().sum::<f64>() / limit * (1.0 - FEASIBILITY)).ceil())
        });
        needed.fold(1.0, f64::max).min(self.objects as f64)
    }
}
