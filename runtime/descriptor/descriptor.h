/* The layout descriptor: where a debugger finds a heap's structures, with no debug information.
 *
 * It has a section of its own, since a section's name outlives stripping and static linking. It is
 * a header and a list of named values that ends with an empty name. Structures may change freely
 * under the same names. DESCRIPTOR_VERSION rises when a name goes or changes its meaning, and the
 * reader in tools/debugger then has to keep reading the older versions. */
#ifndef PALLOC_DESCRIPTOR_DESCRIPTOR_H
#define PALLOC_DESCRIPTOR_DESCRIPTOR_H

#include "report/history.h"
#include "report/unloaded.h"

#define DESCRIPTOR_VERSION 2

struct descriptor_entry {
  char name[32];
  uintptr_t value; /* a constant, a variable's address, or a member's offset */
  uintptr_t size;  /* of the variable or member; 0 for a constant */
};

/* The first three members are the same in every version. */
struct descriptor {
  char magic[8];
  uint32_t pointer_size; /* also shows the byte order */
  uint32_t version;
  uint64_t heap; /* 1 or 2 */
  struct descriptor_entry entries[];
};

#define DESCRIBE_CONSTANT(name, value) {name, (uintptr_t)(value), 0}
#define DESCRIBE_VARIABLE(name, variable) {name, (uintptr_t)&(variable), sizeof(variable)}
#define DESCRIBE_MEMBER(name, type, member)                                                        \
  {name, offsetof(struct type, member), sizeof(((struct type *)0)->member)}

/* Nothing refers to the descriptor, so --gc-sections has to be told. */
#if __has_attribute(retain)
#define DESCRIPTOR_KEPT __attribute__((used, retain))
#else
#define DESCRIPTOR_KEPT __attribute__((used))
#endif

/* The arguments after the heap's number are its own entries. */
#define DEFINE_DESCRIPTOR(heap_number, ...)                                                        \
  EXPORT DESCRIPTOR_KEPT                                                                           \
      __attribute__((section("palloc_layout"))) struct descriptor __palloc_layout = {              \
          "PALLOC\0L",                                                                             \
          sizeof(void *),                                                                          \
          DESCRIPTOR_VERSION,                                                                      \
          heap_number,                                                                             \
          {                                                                                        \
              DESCRIBE_VARIABLE("history", history_buckets),                                       \
              DESCRIBE_CONSTANT("history_buckets", HISTORY_BUCKET_COUNT),                          \
              DESCRIBE_MEMBER("record.next", history_record, next),                                \
              DESCRIBE_MEMBER("record.base", history_record, base),                                \
              DESCRIBE_MEMBER("record.size", history_record, size),                                \
              DESCRIBE_MEMBER("record.allocated", history_record, allocated),                      \
              DESCRIBE_MEMBER("record.freed", history_record, freed),                              \
              DESCRIBE_MEMBER("event.stack", history_event, stack),                                \
              DESCRIBE_MEMBER("event.thread", history_event, thread),                              \
              DESCRIBE_VARIABLE("event_chunks", event_chunks),                                     \
              DESCRIBE_CONSTANT("events_per_chunk", EVENTS_PER_CHUNK),                             \
              DESCRIBE_CONSTANT("event_node_size", sizeof(struct event_node)),                     \
              DESCRIBE_MEMBER("event_node.event", event_node, event),                              \
              DESCRIBE_VARIABLE("event_threads", event_threads),                                   \
              DESCRIBE_CONSTANT("event_first_pair", EVENT_FIRST_PAIR),                             \
              DESCRIBE_CONSTANT("event_pair_step", EVENT_PAIR_STEP),                               \
              DESCRIBE_MEMBER("stack.depth", history_stack, depth),                                \
              DESCRIBE_CONSTANT("stack.pcs", offsetof(struct history_stack, words)),               \
              DESCRIBE_CONSTANT("frame_address_bits", FRAME_ADDRESS_BITS),                         \
              __VA_ARGS__,                                                                         \
              DESCRIBE_CONSTANT("", 0),                                                            \
          }}

#endif
