/* A hash table over an array, in a mapping of which only the used part is touched. */
#include "leaks/groups.h"

#include "objects/sampling.h"
#include "os/memory.h"
#include "os/options.h"

enum { BUCKET_COUNT = 4094 }; /* even, so that what follows them is aligned */

static bool start(struct groups *groups, size_t object_count, size_t resolution, bool lists) {
  size_t each = sizeof(struct group) + (lists ? sizeof(struct grouped_object) : 0);
  size_t size =
      align_up(BUCKET_COUNT * sizeof(struct group *) + object_count * each, os_page_size());
  struct group **buckets = os_map(size);
  *groups = (struct groups){.buckets = buckets, .mapping_size = size, .resolution = resolution};
  if (!buckets)
    return false;
  groups->members = (struct group *)(buckets + BUCKET_COUNT);
  if (lists)
    groups->listed = (struct grouped_object *)(groups->members + object_count);
  return true;
}

bool groups_start(struct groups *groups, size_t object_count) {
  return start(groups, object_count, 0, false);
}

bool groups_start_for_report(struct groups *groups, size_t object_count) {
  return start(groups, object_count, options()->resolution, options()->report_objects);
}

void groups_end(struct groups *groups) {
  if (groups->buckets)
    os_unmap(groups->buckets, groups->mapping_size);
  *groups = (struct groups){0};
}

/* By its frames, since a library that is reloaded has its stacks recorded afresh. */
static uint64_t key_of_stack(const struct history_stack *stack, size_t resolution) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  size_t depth = smaller(history_stack_frames(stack, pcs), resolution ?: SIZE_MAX);
  uint64_t key = 0;
  for (size_t i = 0; i < depth; i++)
    key = trace_extend_key(key, pcs[i]);
  return key;
}

struct group *groups_add(struct groups *groups, uintptr_t base, size_t size, bool indirect) {
  struct group key = {.indirect = indirect, .example = base, .allocated = allocation_of(base)};
  key.key = key.allocated.stack ? key_of_stack(key.allocated.stack, groups->resolution) : size;

  struct group **bucket = &groups->buckets[(uint32_t)(key.key * GOLDEN_RATIO >> 32) % BUCKET_COUNT];
  struct group *group = *bucket;
  while (group && (group->key != key.key || !group->allocated.stack != !key.allocated.stack ||
                   group->indirect != key.indirect))
    group = group->next;
  if (!group) {
    key.next = *bucket;
    group = *bucket = &groups->members[groups->member_count++];
    *group = key;
  }
  if (groups->listed) {
    groups->listed[groups->count] = (struct grouped_object){group->objects, base, size};
    group->objects = &groups->listed[groups->count];
  }
  group->bytes += size;
  group->count++;
  groups->bytes += size;
  groups->count++;
  return group;
}

struct group *groups_take_next(struct groups *groups) {
  struct group *best = NULL;
  for (size_t i = 0; i < groups->member_count; i++) {
    struct group *group = &groups->members[i];
    if (!group->taken && (!best || group->indirect < best->indirect ||
                          (group->indirect == best->indirect && group->bytes > best->bytes)))
      best = group;
  }
  if (best)
    best->taken = true;
  return best;
}
