// After every kind of operation on a heap object, no entry vouches for a byte that the exact lookup
// refuses, and the entries that should spare a check the slow path do.
// RUN: %cc %s %insides -o %t
// RUN: %run %t 1
// RUN: env PALLOC_OPTIONS=hold_freed=1 %run %t 2
// RUN: env PALLOC_OPTIONS=quarantine_size_mb=1:record_stacks=1 %run %t 3
#include "Inputs/oracle.h"

#include <malloc.h>

enum { OBJECTS = 48, STEPS = 12000, MARGIN = 256 };

static struct subject {
  char *p;
  size_t size, contents;
  bool is_poisoned;
} subjects[OBJECTS];

static size_t some_size(void) {
  static const size_t limits[] = {48,   48,   200,  200,      200,      1200,     1200,
                                  2400, 2400, 9000, 40 * KIB, 40 * KIB, 300 * KIB};
  if (!below(150))
    return below(4) ? MIB + below(2 * MIB) : MAX_SLOT_OBJECT + below(MIB);
  return below(limits[below(COUNT_OF(limits))]);
}

/* The ends of an object are where mistakes are likely. */
static size_t some_offset(size_t size) {
  size_t offset = below(below(2) ? size + 1 : smaller(size, 1500) + 1);
  return below(2) ? offset : size - offset;
}

static void require_sound_around(struct subject subject) {
  if (subject.p)
    require_sound((uintptr_t)subject.p - MARGIN, (uintptr_t)subject.p + subject.size + MARGIN);
}

static void allocate(struct subject *subject) {
  size_t size = some_size(), way = below(4);
  char *p = way == 0   ? calloc(1, size)
            : way == 1 ? memalign((size_t)16 << below(10), size)
                       : malloc(size);
  *subject = (struct subject){p, size, size};
  if (room_table() && (uintptr_t)p < HUGE_START)
    require_exact((uintptr_t)p, (uintptr_t)p + smaller(size + PALLOC_TRAILER_SIZE, PAINTED_HEAD));
}

static void resize(struct subject *subject) {
  size_t size =
      below(3) ? subject->size - subject->size / 4 + below(subject->size / 2 + 16) : some_size();
  *subject = (struct subject){realloc(subject->p, size + 1), size + 1, size + 1};
}

static void repaint(const struct subject *subject) {
  uintptr_t p = (uintptr_t)subject->p + some_offset(subject->size);
  palloc_repaint(p);
  if (exact_room(p))
    require_exact(p, p + 1);
}

static void poison(struct subject *subject, bool wanted) {
  size_t offset = some_offset(subject->size), left = subject->size - offset;
  size_t size = below(smaller(left, below(4) ? 100 : 100 * KIB) + 1);
  uintptr_t p = (uintptr_t)subject->p + offset;
  (wanted ? __asan_poison_memory_region : __asan_unpoison_memory_region)((void *)p, size);
  if (!wanted && size && size <= PALLOC_EXACT_ROOM - PALLOC_UNIT &&
      is_diverted(object_at(p).end_word))
    REQUIRE(entry_at(p) >= p % PALLOC_UNIT + size, p);
  subject->is_poisoned = true;
}

static void annotate(struct subject *subject) {
  size_t old = subject->contents, near = smaller(old - smaller(old, 24) + below(48), subject->size);
  subject->contents = below(2) ? near : some_offset(subject->size);
  char *p = subject->p;
  __sanitizer_annotate_contiguous_container(p, p + subject->size, p + old, p + subject->contents);
  if (!subject->is_poisoned && subject->contents == near && near != old && near)
    require_exact((uintptr_t)p + near - 1, (uintptr_t)p + near);
}

static void step(struct subject *subject) {
  size_t choice = below(20);
  if (!subject->p) {
    doing = "an allocation";
    allocate(subject);
  } else if (choice < 3) {
    doing = "a free";
    free(subject->p);
    subject->p = NULL;
  } else if (choice < 6) {
    doing = "a realloc";
    resize(subject);
  } else if (choice < 13) {
    doing = "painting on demand";
    repaint(subject);
  } else if (choice < 16) {
    doing = "an annotation";
    annotate(subject);
  } else {
    doing = "poison";
    poison(subject, choice < 18);
  }
}

/* The entries of neighbours must stay exact, or checks would be slow with nothing to show it. */
static void try_every_small_size(void) {
  doing = "allocating and freeing beside others";
  for (size_t size = 0; size < MAX_WHOLLY_CLEARED + 200; size += size < 300 ? 1 : 13) {
    uintptr_t row[5];
    for (size_t i = 0; i < COUNT_OF(row); i++)
      row[i] = (uintptr_t)malloc(size);
    for (size_t i = 0; i < COUNT_OF(row); i++) {
      free((void *)row[i * 2 % COUNT_OF(row)]);
      for (size_t j = 0; j < COUNT_OF(row); j++)
        require_exact(row[j], row[j] + smaller(size + PALLOC_TRAILER_SIZE, PAINTED_HEAD));
    }
  }
}

int main(int argc, char **argv) {
  seed = atoi(argv[1]);
  for (size_t i = 0; i < OBJECTS; i++)
    allocate(&subjects[i]); /* These are older than the table. */
  if (!start_table())
    return 0;
  try_every_small_size();
  for (size_t i = 0; i < STEPS; i++) {
    struct subject *subject = &subjects[below(OBJECTS)], before = *subject;
    step(subject);
    require_sound_around(before);
    if (subject->p != before.p || subject->size != before.size)
      require_sound_around(*subject);
    if (i % 2000 == 0) {
      doing = "a sweep and a purge";
      malloc_trim(0);
      for (size_t j = 0; j < OBJECTS; j++)
        require_sound_around(subjects[j]);
    }
  }
}
