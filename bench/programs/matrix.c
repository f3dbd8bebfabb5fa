/* Matrices as arrays of row pointers: a product, a stencil and all-pairs shortest paths.
 * usage: matrix PERCENT */
#include "../workload.h"

enum { ORDER = 300, ROUNDS = 28, SWEEPS = 100 };

static double **new_matrix(int order, uint64_t *random) {
  double **rows = allocated(malloc((size_t)order * sizeof *rows));
  for (int i = 0; i < order; i++) {
    rows[i] = allocated(malloc((size_t)order * sizeof **rows));
    for (int j = 0; j < order; j++)
      rows[i][j] = random_fraction(random);
  }
  return rows;
}

static uint64_t retire_matrix(double **rows, int order, uint64_t checksum) {
  for (int i = 0; i < order; i++) {
    checksum = mix_bytes(checksum, &rows[i][i * 7 % order], sizeof **rows);
    free(rows[i]);
  }
  free(rows);
  return checksum;
}

/* The textbook order of loops, which takes a new row pointer at every step. */
static void multiply(double **product, double **left, double **right, int order) {
  for (int i = 0; i < order; i++) {
    for (int j = 0; j < order; j++) {
      double sum = 0;
      for (int k = 0; k < order; k++)
        sum += left[i][k] * right[k][j];
      product[i][j] = sum;
    }
  }
}

static void smooth(double **to, double **from, int order) {
  for (int i = 1; i < order - 1; i++)
    for (int j = 1; j < order - 1; j++)
      to[i][j] = (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]) / 4;
}

static void shorten_paths(double **distance, int order) {
  for (int k = 0; k < order; k++)
    for (int i = 0; i < order; i++)
      for (int j = 0; j < order; j++)
        if (distance[i][k] + distance[k][j] < distance[i][j])
          distance[i][j] = distance[i][k] + distance[k][j];
}

int main(int argc, char **argv) {
  long rounds = scaled(ROUNDS, positive_argument(argc, argv, 1));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long round = 0; round < rounds; round++) {
    int order = ORDER + (int)(round % 4); /* as in real use, not known at compile time */
    double **left = new_matrix(order, &random);
    double **right = new_matrix(order, &random);
    double **product = new_matrix(order, &random);
    multiply(product, left, right, order);
    for (int sweep = 0; sweep < SWEEPS; sweep += 2) {
      smooth(right, product, order);
      smooth(product, right, order);
    }
    shorten_paths(left, order);
    checksum = retire_matrix(left, order, checksum);
    checksum = retire_matrix(right, order, checksum);
    checksum = retire_matrix(product, order, checksum);
  }
  print_checksum("matrix", checksum);
  return 0;
}
