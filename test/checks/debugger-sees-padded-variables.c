// RUN: %palloc_cc -O0 -g %s -o %t
// RUN: gdb -nx -batch -ex 'break stop' -ex run -ex up -ex 'info locals' -ex 'print global' %t \
// RUN:   2>&1 | FileCheck %s
// CHECK-DAG: local = {4, 5}
// CHECK-DAG: variable_length = {6}
// CHECK-DAG: moved = {{.*}} <global+4>
// CHECK: = {1, 2, 3}
int global[3] = {1, 2, 3};

void stop(int *a, int *b, int *c) { *a = *b + *c; }

int main(int argc, char **argv) {
  int local[2] = {4, 5};
  int variable_length[argc];
  variable_length[0] = 6;
  int *moved = global + 1;
  stop(local, variable_length, moved);
}
