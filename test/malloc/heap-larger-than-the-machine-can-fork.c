// Under its default overcommit policy, Linux refuses to copy any one mapping that exceeds memory and
// swap. It also refuses to make one, and malloc must pass that on.
// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
#include "Inputs/test.h"

#include <sys/sysinfo.h>

static size_t machine_bytes(void) {
  struct sysinfo machine;
  REQUIRE(sysinfo(&machine) == 0);
  return (machine.totalram + machine.totalswap) * machine.mem_unit;
}

static void fork_after_freeing_it(void) {
  const size_t size = 30 * MIB;
  size_t count = machine_bytes() / size + 20;
  void **objects = calloc(count, sizeof *objects);
  for (size_t i = 0; i < count; i++)
    objects[i] = malloc(size);
  for (size_t i = 0; i < count; i++)
    free(objects[i]);
  pid_t child = fork();
  if (child == 0)
    _exit(0);
  REQUIRE(child > 0);
  require_success_of(child);
}

static void one_object_is_refused_if_a_mapping_is(void) {
  size_t size = machine_bytes() + 1024 * MIB;
  void *mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  bool is_refused = mapping == MAP_FAILED;
  REQUIRE(!malloc(size) == is_refused);
  REQUIRE(!realloc(malloc(40 * MIB), size) == is_refused);
}

SCENARIOS(SCENARIO(fork_after_freeing_it), SCENARIO(one_object_is_refused_if_a_mapping_is))
