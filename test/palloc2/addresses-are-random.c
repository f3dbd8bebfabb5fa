// The kernel's own randomisation has to be on, as it is by default.
// REQUIRES: native
// RUN: %cc %flags %s -I%srcdir/runtime %link_palloc2 -o %t
// RUN: %cc %flags %s -I%srcdir/runtime -static %libdir/libpalloc2.a -o %t.static
// RUN: %t each_size_has_bits_of_its_own
// RUN: %t.static each_size_has_bits_of_its_own
// RUN: %t wild_addresses_are_in_no_object
// RUN: %t lowered_limit_is_the_programs_to_use
// RUN: %t limit_set_from_outside_is_noticed
// RUN: %t gaps_are_not_locked
//
// RUN: differs() { [ "$("$@" print)" != "$("$@" print)" ]; }
// RUN: (ulimit -v 500000 && differs %t && %t wild_addresses_are_in_no_object)
// RUN: differs env PALLOC_OPTIONS=sandboxed=1 %t
// RUN: same() { first=$("$@" print) && [ "$first" = "$("$@" print)" ]; }
// RUN: same env PALLOC_OPTIONS=randomize_heap=0 %t
// RUN: same setarch -R %t
// RUN: same setarch -R %t.static
#include "palloc2/lookup.h"

#include "../malloc/Inputs/test.h"

#include <palloc.h>
#include <sys/resource.h>
#include <sys/syscall.h>

static const size_t sizes[] = {24, 40, 5000, 100 * KIB, 20 * MIB, 40 * MIB, 50 * MIB};
enum { SIZES = COUNT_OF(sizes), HUGE_SIZES = 2, RUNS = 64 };

static void print(void) {
  for (size_t i = 0; i < SIZES; i++)
    printf("%p\n", malloc(sizes[i]));
}

static int count_varying_bits(uintptr_t values[RUNS]) {
  uintptr_t varying = 0;
  for (int run = 0; run < RUNS; run++)
    varying |= values[run] ^ values[0];
  return __builtin_popcountll(varying);
}

static int count_repeats(uintptr_t values[RUNS]) {
  int repeats = 0;
  for (int run = 0; run < RUNS; run++)
    for (int earlier = 0; earlier < run; earlier++)
      repeats += values[run] == values[earlier];
  return repeats;
}

static void each_size_has_bits_of_its_own(void) {
  static uintptr_t places[SIZES][RUNS];
  char command[64];
  snprintf(command, sizeof command, "exec /proc/%d/exe print", (int)getpid());
  for (int run = 0; run < RUNS; run++) {
    FILE *output = popen(command, "r");
    for (size_t i = 0; i < SIZES; i++)
      REQUIRE(fscanf(output, "%lx", &places[i][run]) == 1);
    REQUIRE(pclose(output) == 0);
  }
  for (size_t i = 0; i < SIZES; i++) {
    REQUIRE(count_varying_bits(places[i]) >= 24 && count_repeats(places[i]) <= 1);
    if (i >= SIZES - HUGE_SIZES)
      continue;
    uintptr_t distances[RUNS], zones_apart[RUNS];
    for (int run = 0; run < RUNS; run++) {
      distances[run] = (places[i][run] - places[i + 1][run]) % ((uintptr_t)1 << PALLOC_ZONE_SHIFT);
      zones_apart[run] = zone_of(places[i][run]) - zone_of(places[i + 1][run]);
    }
    REQUIRE(count_repeats(distances) <= 3 && count_repeats(zones_apart) <= RUNS);
  }
}

static void look_around(char *object, size_t size) {
  REQUIRE(palloc_object_extent_inline(object + size).base == object);
  REQUIRE(palloc_object_size(object) == size);
  uintptr_t zone = (uintptr_t)object >> PALLOC_ZONE_SHIFT << PALLOC_ZONE_SHIFT;
  for (uintptr_t p = zone; p < (uintptr_t)object; p += ((uintptr_t)object - p) / 4 + 1)
    REQUIRE(palloc_object_extent_inline((void *)p).base != object &&
            !palloc_object_base((void *)p));
}

static char *objects[SIZES];

static void wild_addresses_are_in_no_object(void) {
  for (size_t i = 0; i < SIZES - 1; i++)
    look_around(objects[i] = malloc(sizes[i]), sizes[i]);
}

static void use_the_heap_under(size_t limit) {
  for (size_t i = 0; i < SIZES - 1; i++)
    look_around(objects[i], sizes[i]);
  for (size_t size = 8; size < 4 * MIB; size += size / 8) {
    char *p = malloc(size);
    REQUIRE(p && palloc_object_base(p + size) == p);
    free(p);
  }
  for (int i = 0; i < 100000; i++)
    REQUIRE(palloc_object_size(malloc(sizes[0])) == sizes[0]);
  for (size_t i = 0; i < SIZES - 1; i++)
    free(objects[i]);
  REQUIRE(!malloc(limit));
}

static void lowered_limit_is_the_programs_to_use(void) {
  struct rlimit limits = {1024 * MIB, 1024 * MIB}, read_back;
  wild_addresses_are_in_no_object();
  REQUIRE(setrlimit(RLIMIT_AS, &limits) == 0);
  REQUIRE(syscall(SYS_prlimit64, 0, RLIMIT_AS, NULL, &read_back) == 0);
  REQUIRE(read_back.rlim_cur == limits.rlim_cur);
  REQUIRE(mmap(NULL, 700 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
  use_the_heap_under(limits.rlim_cur);
}

static void limit_set_from_outside_is_noticed(void) {
  struct rlimit limits = {1024 * MIB, 1024 * MIB};
  wild_addresses_are_in_no_object();
  REQUIRE(syscall(SYS_prlimit64, 0, RLIMIT_AS, &limits, NULL) == 0);
  REQUIRE(malloc(700 * MIB));
  use_the_heap_under(limits.rlim_cur);
}

static size_t locked_kib(void) {
  char line[128];
  size_t kib = 0;
  FILE *status = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, status) && sscanf(line, "VmLck: %zu", &kib) != 1)
    continue;
  fclose(status);
  return kib;
}

/* With a low RLIMIT_MEMLOCK and no privilege, the kernel refuses even a small process. */
static void gaps_are_not_locked(void) {
  struct rlimit allowed;
  for (size_t size = 16; size <= 128; size += 16)
    REQUIRE(malloc(size));
  REQUIRE(getrlimit(RLIMIT_MEMLOCK, &allowed) == 0);
  if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0) {
    REQUIRE(allowed.rlim_cur < 16 * MIB && !locked_kib());
    return;
  }
  REQUIRE(malloc(500) && locked_kib() && locked_kib() < 32 * KIB);
}

SCENARIOS(SCENARIO(print), SCENARIO(each_size_has_bits_of_its_own),
          SCENARIO(wild_addresses_are_in_no_object), SCENARIO(lowered_limit_is_the_programs_to_use),
          SCENARIO(limit_set_from_outside_is_noticed), SCENARIO(gaps_are_not_locked))
