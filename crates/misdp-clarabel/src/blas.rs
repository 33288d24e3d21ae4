//! Links OpenBLAS, which also holds LAPACK.
#![allow(unsafe_code, reason = "declares one function of OpenBLAS")]

use std::ffi::c_int;
use std::sync::Once;

#[link(name = "openblas")]
unsafe extern "C" {
    safe fn openblas_set_num_threads(count: c_int);
}

pub(crate) fn use_one_thread() {
    static DONE: Once = Once::new();
    DONE.call_once(|| openblas_set_num_threads(1));
}
