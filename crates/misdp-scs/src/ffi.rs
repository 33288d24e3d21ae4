//! A safe handle on an SCS workspace, through `shim.c`.
#![allow(unsafe_code, reason = "calls into SCS and OpenBLAS")]

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;
use std::sync::Once;

use misdp_relax::conic::ConicForm;

#[repr(C)]
struct Problem {
    rows: c_int,
    columns: c_int,
    equations: c_int,
    inequalities: c_int,
    blocks: c_int,
    column_starts: *const c_int,
    entry_rows: *const c_int,
    orders: *const c_int,
    entry_values: *const f64,
    right_side: *const f64,
    costs: *const f64,
}

unsafe extern "C" {
    fn misdp_scs_open(problem: *const Problem, tolerance: f64, iterations: c_int) -> *mut c_void;
    fn misdp_scs_run(work: *mut c_void, x: *mut f64, y: *mut f64, s: *mut f64, warm: c_int, used: *mut c_int) -> c_int;
    fn scs_finish(work: *mut c_void);
    safe fn openblas_set_num_threads(count: c_int);
}

/// How a run of SCS ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Solved,
    Infeasible,
    Unbounded,
    /// Out of iterations, with a point.
    Unfinished,
    /// Out of iterations, with a rough Farkas ray.
    NearlyInfeasible,
    Interrupted,
    Failed,
}

/// A factorised problem.
pub(crate) struct Workspace {
    work: NonNull<c_void>,
    lengths: [usize; 3],
}

impl Workspace {
    /// `None` if the problem is too large for 32-bit indices or SCS refuses it.
    pub(crate) fn open(form: &ConicForm, tolerance: f64, iterations_per_run: usize) -> Option<Self> {
        static ONE_THREAD: Once = Once::new();
        ONE_THREAD.call_once(|| openblas_set_num_threads(1));
        let narrow = |count: usize| c_int::try_from(count).ok();
        let narrow_all = |list: &[usize]| list.iter().map(|&index| narrow(index)).collect::<Option<Vec<c_int>>>();
        let (starts, rows, orders) =
            (narrow_all(&form.column_starts)?, narrow_all(&form.entry_rows)?, narrow_all(&form.orders)?);
        let problem = Problem {
            rows: narrow(form.right_side.len())?,
            columns: narrow(form.costs.len())?,
            equations: narrow(form.equations)?,
            inequalities: narrow(form.inequalities)?,
            blocks: narrow(orders.len())?,
            column_starts: starts.as_ptr(),
            entry_rows: rows.as_ptr(),
            orders: orders.as_ptr(),
            entry_values: form.entry_values.as_ptr(),
            right_side: form.right_side.as_ptr(),
            costs: form.costs.as_ptr(),
        };
        // SAFETY: the arrays have the lengths that the counts state and outlive the call; SCS copies them.
        let work = unsafe { misdp_scs_open(&problem, tolerance, narrow(iterations_per_run)?) };
        let lengths = [form.costs.len(), form.right_side.len(), form.right_side.len()];
        Some(Self { work: NonNull::new(work)?, lengths })
    }

    /// Iterates on the primal, dual and slack vectors, from their values if `is_warm`. Also returns the iterations.
    pub(crate) fn run(&mut self, iterate: &mut [Vec<f64>; 3], is_warm: bool) -> (Exit, usize) {
        iterate.iter_mut().zip(self.lengths).for_each(|(vector, length)| vector.resize(length, 0.0));
        let [primal, dual, slack] = iterate.each_mut().map(|vector| vector.as_mut_ptr());
        let mut used = 0;
        // SAFETY: the workspace is live and borrowed exclusively, and the vectors were just given its lengths.
        let code = unsafe { misdp_scs_run(self.work.as_ptr(), primal, dual, slack, is_warm.into(), &mut used) };
        let exit = match code {
            1 => Exit::Solved,
            2 => Exit::Unfinished,
            -1 => Exit::Unbounded,
            -2 => Exit::Infeasible,
            -5 => Exit::Interrupted,
            -7 => Exit::NearlyInfeasible,
            _ => Exit::Failed,
        };
        (exit, usize::try_from(used).unwrap_or(0))
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `scs_init` and is freed only here.
        unsafe { scs_finish(self.work.as_ptr()) }
    }
}
