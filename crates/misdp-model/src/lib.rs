//! Mixed-integer semidefinite programs.
