/* The second stage of the slow path: notes escapes, and reports what nothing excuses. */
#include "checks/slow_path/verdict.h"

#include "checks/host/blocks.h"
#include "checks/slow_path/notes.h"
#include "checks/variables/stale.h"
#include "os/options.h"
#include "report/report.h"

#include <errno.h>
#include <string.h>

/* One pointer value is seldom noted for more than one object. */
#define MAX_OWNERS 16

static const struct palloc_bounds no_bounds = {0, &palloc_no_end};

static struct report_object describe_variable(const struct palloc_variable *variable,
                                              uintptr_t base, size_t size) {
  const char *name = (const char *)(variable + 1), *place = name + strlen(name) + 1;
  return (struct report_object){.region = variable->is_global ? REGION_GLOBAL : REGION_STACK,
                                .base = base,
                                .size = size,
                                .name = *name ? name : NULL,
                                .place = *place ? place : NULL};
}

static struct report_object describe(const struct object *object) {
  const struct palloc_variable *variable =
      object->kind == OBJECT_VARIABLE ? variable_descriptor(object->base) : NULL;
  if (variable == &host_block)
    return (struct report_object){
        .region = REGION_HEAP, .base = object->base, .size = object->end - object->base};
  if (variable)
    return describe_variable(variable, object->base, object->end - object->base);
  struct heap_object known = heap_describe(object->base);
  return (struct report_object){.region = REGION_HEAP,
                                .base = object->base,
                                .size = known.state == HEAP_OBJECT_NONE ? HEAP_SIZE_UNKNOWN
                                                                        : known.size,
                                .freed = known.state == HEAP_OBJECT_FREED};
}

/* Forgets the object if it is a variable whose frame is gone, and says so. */
static bool forget_if_stale(const struct object *object) {
  if (object->kind != OBJECT_VARIABLE || !variable_is_stale(object->base, object->end))
    return false;
  unregister_variable(object->base);
  return true;
}

bool describe_object_at(uintptr_t address, struct report_object *described) {
  struct object object = object_at(address);
  bool known = object.kind != OBJECT_UNKNOWN && !forget_if_stale(&object) &&
               (object.kind != OBJECT_VACANT || heap_describe(address).state != HEAP_OBJECT_NONE);
  if (known)
    *described = describe(&object);
  return known;
}

bool confirm_bounds(uintptr_t root) {
  struct object own = object_at(root);
  return !forget_if_stale(&own);
}

/* The objects that a root may have been derived from: the one it is in, and those it escaped from.
 */
static size_t find_owners(uintptr_t root, const struct object *own, struct object *owners) {
  size_t count = 0;
  if (own->kind != OBJECT_VACANT && object_spans(own, root))
    owners[count++] = *own;
  return count + find_escaped_from(root, own, owners + count, MAX_OWNERS - count);
}

static void handle_escape(uintptr_t root, uintptr_t pointer, struct site site) {
  struct object own = object_at(root), landing = object_at(pointer), owners[MAX_OWNERS];
  size_t count = find_owners(root, &own, owners);
  for (size_t i = 0; i < count; i++) {
    if (!object_is_live(&owners[i]) || object_spans(&owners[i], pointer))
      continue;
    if (options()->strict_escapes && !forget_if_stale(&owners[i])) {
      struct report_object object = describe(&owners[i]);
      report_escape(pointer, &object, site.pc);
    }
    note_escape(&owners[i], pointer);
    /* A pointer that moves while out of bounds may well go on, unseen, to the start of the object
     * that it is now in. */
    if (!object_spans(&owners[i], root) && object_holds(&landing, pointer, 0))
      note_escape(&owners[i], landing.base);
  }
}

static uintptr_t distance(const struct object *object, uintptr_t address) {
  if (address < object->base)
    return object->base - address;
  return address > object->end ? address - object->end : 0;
}

/* Finds the object that the access was meant for. False if there is none to hold it against. */
static bool find_culprit(uintptr_t root, uintptr_t address, struct object *culprit) {
  struct object own = object_at(root), landing = object_at(address), owners[MAX_OWNERS];
  size_t count = find_owners(root, &own, owners);
  if (count) {
    *culprit = owners[0];
    for (size_t i = 1; i < count; i++)
      if (distance(&owners[i], address) < distance(culprit, address))
        *culprit = owners[i];
    return true;
  }
  /* The root is in no object. All there is to judge by is where the access lands. */
  *culprit = landing;
  if (landing.kind == OBJECT_VACANT)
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

static struct palloc_bounds judge_access(uintptr_t root, uintptr_t address, size_t size,
                                         uintptr_t how, struct site site) {
  const struct palloc_bounds refused = {0, NULL};
  bool is_probe = (how & PALLOC_KIND_MASK) == PALLOC_PROBE;
  const struct palloc_variable *variable = (const void *)(how & ~(uintptr_t)PALLOC_HOW_MASK);
  struct report_object object;
  if (variable) {
    object = describe_variable(variable, root, variable->size);
  } else {
    struct object culprit;
    if (!find_culprit(root, address, &culprit) || may_be_meant_for_host(&culprit, root, address))
      return no_bounds;
    if (is_probe)
      return refused;
    if (forget_if_stale(&culprit))
      return no_bounds;
    /* Another thread may have resized the object since the first stage. */
    struct palloc_bounds again = palloc_check_quickly(root, address, size, how);
    if (again.end)
      return again;
    object = describe(&culprit);
    if (is_within_damaged(&culprit, &object, address, size))
      return palloc_find_bounds(root);
  }
  struct report_access access = {.address = address,
                                 .size = size,
                                 .is_write = (how & PALLOC_KIND_MASK) == PALLOC_WRITE,
                                 .brief = how & PALLOC_BRIEF,
                                 .function = site.function,
                                 .pc = site.pc};
  report_bad_access(&access, &object);
  return palloc_find_bounds(root);
}

struct palloc_bounds palloc_check_fully(uintptr_t root, uintptr_t address, size_t size,
                                        uintptr_t how, struct site site) {
  int saved_errno = errno;
  struct palloc_bounds bounds;
  if ((how & PALLOC_KIND_MASK) == PALLOC_ESCAPE) {
    handle_escape(root, address, site);
    bounds = palloc_find_bounds(root);
  } else {
    bounds = judge_access(root, address, size, how, site);
  }
  errno = saved_errno;
  return bounds;
}
