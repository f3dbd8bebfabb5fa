/* Numerical code in the style of Numerical Recipes: every array is kept as a pointer to the place
 * before its first element, so every root in the hot loops lies outside its object.
 * usage: one_based PERCENT vector|matrix */
#include "../workload.h"

#include <math.h>
#include <string.h>

/* The kernels stand for a library's functions, which get their arrays from elsewhere. */
#define LIBRARY __attribute__((noinline))

enum { LENGTH = 20000, VECTOR_ROUNDS = 300, SOLVES = 10, ORDER = 200, MATRIX_ROUNDS = 600 };

LIBRARY static double *new_vector(long length, uint64_t *random) {
  double *vector = (double *)allocated(malloc((size_t)length * sizeof *vector)) - 1;
  for (long i = 1; i <= length; i++)
    vector[i] = random_fraction(random);
  return vector;
}

LIBRARY static void free_vector(double *vector) { free(vector + 1); }

LIBRARY static double **new_matrix(long order, uint64_t *random) {
  double **rows = (double **)allocated(malloc((size_t)order * sizeof *rows)) - 1;
  for (long i = 1; i <= order; i++)
    rows[i] = new_vector(order, random);
  return rows;
}

LIBRARY static void free_matrix(double **rows, long order) {
  for (long i = 1; i <= order; i++)
    free_vector(rows[i]);
  free(rows + 1);
}

struct tridiagonal {
  long length;
  double *below, *diagonal, *above, *work;
};

/* Solves in place, with 3 added to the diagonal to make it dominant. */
LIBRARY static void solve(const struct tridiagonal *system, double *x) {
  double pivot = 3 + system->diagonal[1];
  x[1] /= pivot;
  for (long i = 2; i <= system->length; i++) {
    system->work[i] = system->above[i - 1] / pivot;
    pivot = 3 + system->diagonal[i] - system->below[i] * system->work[i];
    x[i] = (x[i] - system->below[i] * x[i - 1]) / pivot;
  }
  for (long i = system->length - 1; i >= 1; i--)
    x[i] -= system->work[i + 1] * x[i + 1];
}

LIBRARY static void sift_down(double *heap, long parent, long length) {
  double value = heap[parent];
  for (long child = 2 * parent; child <= length; parent = child, child *= 2) {
    child += child < length && heap[child] < heap[child + 1];
    if (value >= heap[child])
      break;
    heap[parent] = heap[child];
  }
  heap[parent] = value;
}

LIBRARY static void heap_sort(double *vector, long length) {
  for (long i = length / 2; i >= 1; i--)
    sift_down(vector, i, length);
  for (long last = length; last > 1; last--) {
    double largest = vector[1];
    vector[1] = vector[last];
    vector[last] = largest;
    sift_down(vector, 1, last - 1);
  }
}

static double vector_round(long length, uint64_t *random) {
  struct tridiagonal system = {.length = length};
  system.below = new_vector(length, random);
  system.diagonal = new_vector(length, random);
  system.above = new_vector(length, random);
  system.work = new_vector(length, random);
  double *x = new_vector(length, random);
  for (int i = 0; i < SOLVES; i++)
    solve(&system, x);
  heap_sort(x, length);
  double median = x[length / 2];
  free_vector(x);
  free_vector(system.below);
  free_vector(system.diagonal);
  free_vector(system.above);
  free_vector(system.work);
  return median;
}

/* LU decomposition by columns, with partial pivoting. */
LIBRARY static void decompose(double **a, long order) {
  for (long j = 1; j <= order; j++) {
    long best = j;
    for (long i = 1; i <= order; i++) {
      double sum = a[i][j];
      for (long k = 1; k < (i < j ? i : j); k++)
        sum -= a[i][k] * a[k][j];
      a[i][j] = sum;
      if (i > j && fabs(sum) > fabs(a[best][j]))
        best = i;
    }
    double *row = a[best];
    a[best] = a[j];
    a[j] = row;
    for (long i = j + 1; i <= order; i++)
      a[i][j] /= a[j][j];
  }
}

LIBRARY static void substitute(double **a, double *x, long order) {
  for (long i = 1; i <= order; i++)
    for (long j = 1; j < i; j++)
      x[i] -= a[i][j] * x[j];
  for (long i = order; i >= 1; i--) {
    for (long j = i + 1; j <= order; j++)
      x[i] -= a[i][j] * x[j];
    x[i] /= a[i][i];
  }
}

static double matrix_round(long order, uint64_t *random) {
  double **a = new_matrix(order, random);
  double *x = new_vector(order, random);
  decompose(a, order);
  for (int i = 0; i < SOLVES; i++)
    substitute(a, x, order);
  double first = x[1];
  free_vector(x);
  free_matrix(a, order);
  return first;
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  require(argc > 2, "no kind of array given");
  int is_vector = strcmp(argv[2], "vector") == 0;
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long left = scaled(is_vector ? VECTOR_ROUNDS : MATRIX_ROUNDS, percent); left > 0; left--) {
    double result = is_vector ? vector_round(LENGTH + left % 4, &random)
                              : matrix_round(ORDER + left % 4, &random);
    checksum = mix_bytes(checksum, &result, sizeof result);
  }
  print_checksum(argv[2], checksum);
  return 0;
}
