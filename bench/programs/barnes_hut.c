/* Barnes-Hut n-body simulation. Every step builds an octree of one heap object per cell, walks it
 * once for each body and frees it. The threads share all three jobs.
 * usage: barnes_hut PERCENT [THREADS] */
#include "../loads/load.h"

#include <math.h>

enum { AXES = 3, OCTANTS = 8, BODIES = 20000, STEPS = 20, MAX_DEPTH = 40 };
static const double opening_angle = 0.9;
static const double softening = 1e-4;
static const double time_step = 0.002;
static const double half_universe = 64;

struct body {
  double position[AXES], velocity[AXES], acceleration[AXES];
  double mass;
};

/* A leaf holds a body and has no children. */
struct cell {
  double mass, centre_of_mass[AXES];
  struct body *body;
  struct cell *children[OCTANTS];
};

struct cube {
  double centre[AXES], half_side;
};

/* Between two joins, a thread writes only its own bodies, or its own children of the root. */
static struct body **bodies;
static struct cell root;
static long body_count, threads;

/* Narrows `cube` to the octant that holds `body`, and returns that octant. */
static int descend(struct cube *cube, const struct body *body) {
  int octant = 0;
  cube->half_side /= 2;
  for (int axis = 0; axis < AXES; axis++) {
    int above = body->position[axis] >= cube->centre[axis];
    octant |= above << axis;
    cube->centre[axis] += above ? cube->half_side : -cube->half_side;
  }
  return octant;
}

static struct cell *new_leaf(struct body *body) {
  struct cell *leaf = allocated(calloc(1, sizeof *leaf));
  leaf->body = body;
  return leaf;
}

static void insert(struct cell **place, struct cube cube, struct body *body) {
  for (int depth = 0; *place; depth++) {
    require(depth < MAX_DEPTH, "two bodies coincide");
    struct cell *cell = *place;
    if (cell->body) {
      struct cube inner = cube;
      cell->children[descend(&inner, cell->body)] = new_leaf(cell->body);
      cell->body = NULL;
    }
    place = &cell->children[descend(&cube, body)];
  }
  *place = new_leaf(body);
}

static void add_mass(struct cell *cell, double mass, const double *position) {
  cell->mass += mass;
  for (int axis = 0; axis < AXES; axis++)
    cell->centre_of_mass[axis] += (position[axis] - cell->centre_of_mass[axis]) * mass / cell->mass;
}

static void weigh(struct cell *cell) {
  if (cell->body)
    add_mass(cell, cell->body->mass, cell->body->position);
  for (int octant = 0; octant < OCTANTS; octant++) {
    struct cell *child = cell->children[octant];
    if (child) {
      weigh(child);
      add_mass(cell, child->mass, child->centre_of_mass);
    }
  }
}

static void attract(struct body *body, const struct cell *cell, double side) {
  double offset[AXES];
  double squared = softening;
  for (int axis = 0; axis < AXES; axis++) {
    offset[axis] = cell->centre_of_mass[axis] - body->position[axis];
    squared += offset[axis] * offset[axis];
  }
  if (cell->body || side * side < opening_angle * opening_angle * squared) {
    double pull = cell->mass / (squared * sqrt(squared));
    for (int axis = 0; axis < AXES; axis++)
      body->acceleration[axis] += pull * offset[axis];
    return;
  }
  for (int octant = 0; octant < OCTANTS; octant++)
    if (cell->children[octant])
      attract(body, cell->children[octant], side / 2);
}

static void free_tree(struct cell *cell) {
  if (!cell)
    return;
  for (int octant = 0; octant < OCTANTS; octant++)
    free_tree(cell->children[octant]);
  free(cell);
}

static uint64_t rebuild_octants(long index) {
  for (long octant = index; octant < OCTANTS; octant += threads) {
    free_tree(root.children[octant]);
    root.children[octant] = NULL;
  }
  for (long i = 0; i < body_count; i++) {
    struct cube cube = {{0, 0, 0}, half_universe};
    int octant = descend(&cube, bodies[i]);
    if (octant % threads == index)
      insert(&root.children[octant], cube, bodies[i]);
  }
  for (long octant = index; octant < OCTANTS; octant += threads)
    if (root.children[octant])
      weigh(root.children[octant]);
  return 0;
}

static uint64_t move_bodies(long index) {
  for (long i = body_count * index / threads; i < body_count * (index + 1) / threads; i++) {
    struct body *body = bodies[i];
    for (int octant = 0; octant < OCTANTS; octant++)
      if (root.children[octant])
        attract(body, root.children[octant], half_universe);
    for (int axis = 0; axis < AXES; axis++) {
      body->velocity[axis] += body->acceleration[axis] * time_step;
      body->position[axis] += body->velocity[axis] * time_step;
      body->acceleration[axis] = 0;
    }
  }
  return 0;
}

int main(int argc, char **argv) {
  long steps = scaled(STEPS, positive_argument(argc, argv, 1));
  threads = argc > 2 ? positive_argument(argc, argv, 2) : 1;
  body_count = BODIES;
  bodies = allocated(calloc((size_t)body_count, sizeof(struct body *)));
  uint64_t random = 0;
  for (long i = 0; i < body_count; i++) {
    bodies[i] = allocated(calloc(1, sizeof(struct body)));
    bodies[i]->mass = 1.0 / (double)body_count;
    double radius = random_fraction(&random) + 0.05;
    for (int axis = 0; axis < AXES; axis++) {
      bodies[i]->position[axis] = (random_fraction(&random) - 0.5) * radius;
      bodies[i]->velocity[axis] = random_fraction(&random) - 0.5;
    }
  }
  for (long step = 0; step < steps; step++) {
    run_workers(threads, rebuild_octants);
    run_workers(threads, move_bodies);
  }
  uint64_t checksum = 0;
  for (long i = 0; i < body_count; i++) {
    checksum = mix_bytes(checksum, bodies[i]->position, sizeof bodies[i]->position);
    free(bodies[i]);
  }
  for (int octant = 0; octant < OCTANTS; octant++)
    free_tree(root.children[octant]);
  free(bodies);
  print_checksum("barnes-hut", checksum);
  return 0;
}
