/* Sums objects by the stack that allocated them, or by size if none was recorded. */
#ifndef PALLOC_LEAKS_GROUPS_H
#define PALLOC_LEAKS_GROUPS_H

#include "report/history.h"

struct group {
  struct group *next; /* in the same bucket */
  struct history_event allocated;
  size_t object_size; /* 0 if there is a stack */
  bool indirect;
  bool taken;
  uintptr_t example;
  size_t bytes;
  size_t count;
  struct suppression *suppression; /* for the caller to set */
};

struct groups {
  struct group **buckets; /* the start of one mapping */
  size_t mapping_size;
  struct group *members;
  size_t member_count;
  size_t bytes; /* these two are sums over the members */
  size_t count;
};

/* Makes room for this many calls of groups_add. False if there is no memory. */
bool groups_start(struct groups *groups, size_t object_count);
void groups_end(struct groups *groups);

/* Returns the object's group. */
struct group *groups_add(struct groups *groups, uintptr_t base, size_t size, bool indirect);

/* Each group once: the direct ones first, and the largest first among those. Then NULL. */
struct group *groups_take_next(struct groups *groups);

#endif
