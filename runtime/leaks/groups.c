/* A hash table over an array, in a mapping of which only the used part is touched. */
#include "leaks/groups.h"

#include "os/memory.h"

enum { BUCKET_COUNT = 4093 };

bool groups_start(struct groups *groups, size_t object_count) {
  size_t size = align_up(
      BUCKET_COUNT * sizeof(struct group *) + object_count * sizeof(struct group), os_page_size());
  struct group **buckets = os_map(size);
  *groups = (struct groups){.buckets = buckets, .mapping_size = size};
  if (buckets)
    groups->members = (struct group *)(buckets + BUCKET_COUNT);
  return buckets;
}

void groups_end(struct groups *groups) {
  if (groups->buckets)
    os_unmap(groups->buckets, groups->mapping_size);
  *groups = (struct groups){0};
}

struct group *groups_add(struct groups *groups, uintptr_t base, size_t size, bool indirect) {
  struct group key = {
      .indirect = indirect, .example = base, .allocated = history_find(base).allocated};
  if (!key.allocated.stack)
    key.object_size = size;

  struct group **bucket =
      &groups->buckets[((uintptr_t)key.allocated.stack + key.object_size) % BUCKET_COUNT];
  struct group *group = *bucket;
  while (group && (group->allocated.stack != key.allocated.stack ||
                   group->object_size != key.object_size || group->indirect != key.indirect))
    group = group->next;
  if (!group) {
    key.next = *bucket;
    group = *bucket = &groups->members[groups->member_count++];
    *group = key;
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
