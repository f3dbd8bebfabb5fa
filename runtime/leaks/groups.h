/* Sums objects by the stack that allocated them, or by size if none was recorded. */
#ifndef PALLOC_LEAKS_GROUPS_H
#define PALLOC_LEAKS_GROUPS_H

#include "report/history.h"

struct grouped_object {
  struct grouped_object *next; /* in the same group */
  uintptr_t base;
  size_t size;
};

struct group {
  struct group *next; /* in the same bucket */
  struct history_event allocated;
  uint64_t key; /* stands for the stack, or else is the size of each object */
  bool indirect;
  bool taken;
  uintptr_t example;
  size_t bytes;
  size_t count;
  struct grouped_object *objects;  /* only if they are listed */
  struct suppression *suppression; /* these two are for the caller to set */
  bool is_excused;
  double scaled_bytes, scaled_count; /* and these, for what its samples stand for */
};

struct groups {
  struct group **buckets; /* the start of one mapping */
  size_t mapping_size;
  struct group *members;
  size_t member_count;
  size_t bytes; /* these two are sums over the members */
  size_t count;
  size_t resolution;             /* how many frames tell stacks apart; 0 for all */
  struct grouped_object *listed; /* room for each object, or NULL */
};

/* Makes room for this many calls of groups_add. False if there is no memory. */
bool groups_start(struct groups *groups, size_t object_count);

/* The same, with the options resolution and report_objects applied. */
bool groups_start_for_report(struct groups *groups, size_t object_count);
void groups_end(struct groups *groups);

/* Returns the object's group. */
struct group *groups_add(struct groups *groups, uintptr_t base, size_t size, bool indirect);

/* Each group once: the direct ones first, and the largest first among those. Then NULL. */
struct group *groups_take_next(struct groups *groups);

#endif
