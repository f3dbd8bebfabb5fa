/* PicoSAT: random 3-SAT problems at the ratio where they are hardest, and pigeons in too few holes.
 * usage: picosat PERCENT */
#include "../workload.h"

/* The sources are fetched when the benchmark runs, so the linter may not have them. */
#if __has_include(<picosat.h>)
#include <picosat.h>

enum { PROBLEMS = 20, VARIABLES = 190, CLAUSES = VARIABLES * 426 / 100, WIDTH = 3 };
enum { PROBLEMS_PER_PIGEONHOLE = 10, HOLES = 7 };

static uint64_t solve_random(uint64_t *random, uint64_t checksum) {
  static int clauses[CLAUSES][WIDTH];
  PicoSAT *solver = picosat_init();
  for (int i = 0; i < CLAUSES; i++) {
    for (int j = 0; j < WIDTH; j++) {
      int variable = 1 + (int)random_below(random, VARIABLES);
      clauses[i][j] = random_below(random, 2) ? variable : -variable;
      picosat_add(solver, clauses[i][j]);
    }
    picosat_add(solver, 0);
  }
  int verdict = picosat_sat(solver, -1);
  for (int i = 0; verdict == PICOSAT_SATISFIABLE && i < CLAUSES; i++) {
    int true_literals = 0;
    for (int j = 0; j < WIDTH; j++)
      true_literals += picosat_deref(solver, clauses[i][j]) > 0;
    require(true_literals, "the model satisfies each clause");
  }
  checksum = mix(mix(checksum, (uint64_t)verdict), picosat_propagations(solver));
  picosat_reset(solver);
  return checksum;
}

static int sits_in(int pigeon, int hole) { return 1 + pigeon * HOLES + hole; }

static uint64_t solve_pigeonhole(uint64_t checksum) {
  PicoSAT *solver = picosat_init();
  for (int pigeon = 0; pigeon <= HOLES; pigeon++) {
    for (int hole = 0; hole < HOLES; hole++)
      picosat_add(solver, sits_in(pigeon, hole));
    picosat_add(solver, 0);
    for (int hole = 0; hole < HOLES; hole++)
      for (int other = 0; other < pigeon; other++)
        picosat_add_arg(solver, -sits_in(pigeon, hole), -sits_in(other, hole), 0);
  }
  require(picosat_sat(solver, -1) == PICOSAT_UNSATISFIABLE, "the pigeons do not fit");
  checksum = mix(checksum, picosat_propagations(solver));
  picosat_reset(solver);
  return checksum;
}

int main(int argc, char **argv) {
  long problems = scaled(PROBLEMS, positive_argument(argc, argv, 1));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long i = 1; i <= problems; i++) {
    checksum = solve_random(&random, checksum);
    if (i % PROBLEMS_PER_PIGEONHOLE == 0)
      checksum = solve_pigeonhole(checksum);
  }
  print_checksum("picosat", checksum);
  return 0;
}
#endif
