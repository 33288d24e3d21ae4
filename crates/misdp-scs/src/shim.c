/* SCS's structs change between releases, so only this file, compiled against the installed header, names them. */

#include <stddef.h>
#include <string.h>

#include "scs.h"

_Static_assert(sizeof(scs_int) == sizeof(int), "build SCS without DLONG");
_Static_assert(sizeof(scs_float) == sizeof(double), "build SCS without SFLOAT");

/* Mirrors `Problem` in ffi.rs. */
typedef struct {
  int rows, columns, equations, inequalities, blocks;
  int *column_starts, *entry_rows, *orders;
  double *entry_values, *right_side, *costs;
} MisdpProblem;

ScsWork *misdp_scs_open(const MisdpProblem *problem, double tolerance, int iterations) {
  ScsMatrix matrix = {.x = problem->entry_values, .i = problem->entry_rows, .p = problem->column_starts,
                      .m = problem->rows, .n = problem->columns};
  ScsData data = {.m = problem->rows, .n = problem->columns, .A = &matrix, .b = problem->right_side,
                  .c = problem->costs};
  ScsCone cone = {.z = problem->equations, .l = problem->inequalities, .s = problem->orders,
                  .ssize = problem->blocks};
  ScsSettings settings;
  scs_set_default_settings(&settings);
  settings.verbose = 0;
  settings.scale = 1.0; /* balance.rs has given the slack and the dual one size. */
  settings.max_iters = iterations;
  settings.eps_abs = settings.eps_rel = tolerance;
  settings.eps_infeas = 1e-9;
  return scs_init(&data, &cone, &settings);
}

int misdp_scs_run(ScsWork *work, double *primal, double *dual, double *slack, int warm, int *iterations) {
  ScsSolution solution = {.x = primal, .y = dual, .s = slack};
  ScsInfo info;
  memset(&info, 0, sizeof info);
  int status = scs_solve(work, &solution, &info, warm);
  *iterations = info.iter;
  return status;
}
