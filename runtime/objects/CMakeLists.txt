# Objects of every kind. Only PALLOC2 has bounds, so most of this is for that heap.
target_sources(palloc_common_sources INTERFACE heap_objects.c hooks.c libc_blocks.c quarantine.c)
target_sources(palloc2_sources INTERFACE
  abandoned.c digests.c enter.c fake_slots.c fake_stack.c fate.c grown_vectors.c host_blocks.c operations.c
  origin.c repaint.c restrict.c)
target_sources(palloc2_sources INTERFACE sampling.c)
