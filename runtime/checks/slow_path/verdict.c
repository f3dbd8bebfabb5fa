/* The second stage of the slow path: permits escapes, and reports what nothing excuses. */
#include "checks/slow_path/check.h"

#include "checks/slow_path/owners.h"
#include "checks/slow_path/poison.h"
#include "objects/digests.h"
#include "objects/fate.h"
#include "objects/grown_vectors.h"
#include "objects/host_blocks.h"
#include "os/options.h"
#include "report/sites.h"

#include <string.h>

struct report_object describe_for_report(const struct object *object) {
  struct report_object described = {.region = REGION_HEAP,
                                    .base = object->base,
                                    .size = object->end - object->base,
                                    .freed = object->state == STATE_FREED};
  if (object->kind == OBJECT_HEAP) {
    struct heap_object known = heap_describe(object->base);
    described.size = known.state == HEAP_OBJECT_NONE ? HEAP_SIZE_UNKNOWN : known.size;
    described.freed = known.state == HEAP_OBJECT_FREED;
  } else if (object->kind != OBJECT_HOST) {
    described.region = object->kind == OBJECT_GLOBAL ? REGION_GLOBAL : REGION_STACK;
  }
  if (object->variable) {
    const char *name = (const char *)(object->variable + 1), *place = name + strlen(name) + 1;
    described.is_dynamic = object->variable->size == PALLOC_SIZE_VARIES;
    described.follows_local = object->variable->flags & PALLOC_VARIABLE_FOLLOWS;
    described.name = *name ? name : NULL;
    described.place = *place ? place : NULL;
  }
  return described;
}

bool describe_object_at(uintptr_t address, struct report_object *described) {
  struct object object = object_at(address);
  bool known = object.kind != OBJECT_UNKNOWN && !forget_if_stale(&object) &&
               (!object_is_vacant(&object) || heap_describe(address).state != HEAP_OBJECT_NONE);
  if (known)
    *described = describe_for_report(&object);
  return known;
}

bool confirm_bounds(uintptr_t root, uintptr_t pc) {
  struct object dead = dead_object_at(root);
  if (dead.end_word)
    return judge_dead_object(&dead, root, pc);
  struct object own = object_at(root);
  return !forget_if_stale(&own);
}

static void handle_escape(uintptr_t root, uintptr_t pointer, struct site site) {
  struct object own = object_at(root), landing = object_at(pointer);
  for (struct owner_search search = {.root = root, .own = &own}; next_owner(&search);) {
    const struct object *owner = &search.owner;
    if (!is_outside_live(owner, pointer))
      continue;
    if (options()->strict_escapes && !object_spans(&own, pointer) && !forget_if_stale(owner)) {
      struct report_object object = describe_for_report(owner);
      report_escape(pointer, &object, site.pc);
    }
    permit_escape(owner, pointer);
    /* In older checked objects, a pointer that moves while out of bounds may go on, unseen, to the
     * start of the object that it is now in. */
    if (!object_spans(owner, root) && object_holds(&landing, pointer, 0))
      permit_escape(owner, landing.base);
  }
}

static uintptr_t distance(const struct object *object, uintptr_t address) {
  if (address < object->base)
    return object->base - address;
  return address > object->end ? address - object->end : 0;
}

/* Finds the object that the access was meant for. False if there is none to hold it against. */
static bool find_culprit(uintptr_t root, uintptr_t address, struct object *culprit) {
  struct object own = object_at(root), landing = object_at(address);
  bool found = false;
  for (struct owner_search search = {.root = root, .own = &own}; next_owner(&search); found = true)
    if (!found || distance(&search.owner, address) < distance(culprit, address))
      *culprit = search.owner;
  if (found)
    return true;
  /* The root is in no object. All there is to judge by is where the access lands. */
  *culprit = landing;
  if (object_is_vacant(&landing))
    return landing.end_word && heap_describe(address).state == HEAP_OBJECT_FREED;
  return landing.kind != OBJECT_UNKNOWN;
}

/* Unchecked code may have overwritten a live object's trailer. free reports that; until then the
 * program keeps the use of the slot. */
static bool is_within_damaged(const struct object *object, const struct report_object *described,
                              uintptr_t address, size_t size) {
  uintptr_t slot_end = (uintptr_t)object->end_word;
  return described->region == REGION_HEAP && !described->freed &&
         described->size == HEAP_SIZE_UNKNOWN && object->base < HUGE_START &&
         object->base <= address && address <= slot_end && size <= slot_end - address;
}

/* Whether this reads one naturally aligned word or vector that starts between `base` and `end`.
 * Such a read cannot fault, and string and hash functions make it on purpose. */
static bool is_aligned_read(uintptr_t address, size_t size, uintptr_t how, uintptr_t base,
                            uintptr_t end) {
  const size_t widest_vector = 64;
  return kind_of(how) == PALLOC_READ && !(how & PALLOC_COUNTED) && size <= widest_vector &&
         !((size | address) & (size - 1)) && base <= address && address < end;
}

static void report_unless_allowed(uintptr_t address, size_t size, uintptr_t how, struct site site,
                                  const struct report_object *object) {
  struct report_access access = describe_check(address, size, how, site);
  if (!site.function && !object->freed && object->size != HEAP_SIZE_UNKNOWN &&
      is_aligned_read(address, size, how, object->base, object->base + object->size)) {
    if (access.brief || options()->allow_aligned_overreads)
      return;
    access.hint =
        "This aligned read starts inside the object, so it may be deliberate. To allow all "
        "such reads, set PALLOC_OPTIONS=allow_aligned_overreads=1";
  }
  if (object->freed && access.is_write) /* If the program goes on, once is enough. */
    digest_drop(object->base);
  report_bad_access(&access, object);
}

static struct palloc_bounds judge_dead_access(struct object dead, uintptr_t address, size_t size,
                                              uintptr_t how, struct site site) {
  if (kind_of(how) == PALLOC_PROBE)
    return undecided;
  struct report_access access = describe_check(address, size, how, site);
  access.kind = judge_dead_object(&dead, address, site.pc);
  if (!access.kind)
    return unbounded;
  if (dead.state == STATE_LEFT_SCOPE || dead.state == STATE_RETURNED)
    access.hint =
        "That variable was the last at this address. The pointer may be to an earlier one.";
  if (!has_descriptor(&dead))
    dead.variable = NULL;
  struct report_object object = describe_for_report(&dead);
  report_bad_access(&access, &object);
  return (struct palloc_bounds){dead.base, dead.end_word};
}

static struct palloc_bounds judge_access(uintptr_t root, uintptr_t address, size_t size,
                                         uintptr_t how, struct site site) {
  const struct palloc_variable *variable = variable_of(how);
  struct report_object object;
  if (variable) {
    enum object_kind kind =
        variable->flags & PALLOC_VARIABLE_IS_GLOBAL ? OBJECT_GLOBAL : OBJECT_STACK;
    object = describe_for_report(
        &(struct object){kind, STATE_LIVE, root, root + variable->size, NULL, variable});
  } else {
    struct object dead = dead_object_at(root);
    if (touches_dead(dead, address, size) && object_at(root).kind == OBJECT_UNKNOWN)
      return judge_dead_access(dead, address, size, how, site);
    if (is_stray(root) && object_at(address).kind == OBJECT_UNKNOWN)
      return unbounded;
    struct object culprit;
    if (!find_culprit(root, address, &culprit) || may_be_meant_for_host(&culprit, root, address))
      return unbounded;
    if (kind_of(how) == PALLOC_PROBE)
      return undecided;
    if (forget_if_stale(&culprit))
      return unbounded;
    /* Another thread may have resized the object since the first stage. */
    struct palloc_bounds again = palloc_check_bounds(root, address, size, how);
    if (again.end)
      return again;
    object = describe_for_report(&culprit);
    if (is_within_damaged(&culprit, &object, address, size))
      return palloc_find_bounds(root);
  }
  if (kind_of(how) == PALLOC_ESCAPE)
    report_misuse_of(&(struct report_misuse){.kind = overflow_kinds[object.region],
                                             .address = address,
                                             .pc = site.pc,
                                             .action = "REFERENCE bound outside its object",
                                             .object = &object});
  else
    report_unless_allowed(address, size, how, site, &object);
  return palloc_find_bounds(root);
}

/* Where poison starts inside the last unit of an object, AddressSanitizer sees the object's end. */
static bool poison_shortens(const struct object *object, uintptr_t address, size_t size) {
  enum { UNIT = 8 };
  if (!options()->as_asan || object->kind == OBJECT_UNKNOWN)
    return false;
  uintptr_t unit = align_down(address + unpoisoned_run(object->end_word, address, size), UNIT);
  return unit + UNIT >= object->end && unpoisoned_run(object->end_word, unit, 1);
}

bool (*describe_red_zone)(uintptr_t address, struct report_object *described);

static struct palloc_bounds judge_poison(struct palloc_bounds bounds, uintptr_t address,
                                         size_t size, uintptr_t how, struct site site) {
  if (kind_of(how) == PALLOC_PROBE)
    return undecided;
  struct object found = object_at(address);
  if (forget_if_stale(&found))
    return unbounded;
  struct report_access access = describe_check(address, size, how, site);
  enum poison poison = poison_met(bounds.end, address, size);
  if (!judge_sort_of_poison(poison, &access))
    return bounds;
  if (poison == POISON_BY_USER && poison_shortens(&found, address, size))
    access.kind = NULL;
  if (poison == POISON_BY_CONTAINER && !sites_contain(access.kind, site.pc) &&
      catch_up_with_vector(&found, address + size))
    return bounds;
  struct report_object object = describe_for_report(&found);
  bool is_known = found.kind != OBJECT_UNKNOWN;
  if (!is_known && load_relaxed(describe_red_zone) && describe_red_zone(address, &object) &&
      address + size > object.base + object.size) {
    is_known = true;
    access.kind = access.hint = NULL;
  }
  report_bad_access(&access, is_known ? &object : NULL);
  return bounds;
}

struct palloc_bounds palloc_check_fully(uintptr_t root, uintptr_t address, size_t size,
                                        uintptr_t how, struct site site) {
  KEEP_ERRNO;
  if (is_plain_escape(size, how)) {
    handle_escape(root, address + size, site);
    return palloc_find_bounds(root);
  }
  struct palloc_bounds bounds = palloc_check_bounds(root, address, size, how);
  if (!bounds.end)
    return judge_access(root, address, size, how, site);
  return meets_poison(bounds, address, size, how) ? judge_poison(bounds, address, size, how, site)
                                                  : bounds;
}
