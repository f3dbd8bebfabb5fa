# The C and C++ entry points and the public queries, for both heaps.
target_sources(palloc_common_sources INTERFACE
  cxx_library.c entry.c libc_blocks.c operators.c queries.c statistics.c tracking.c
  tracking_quarantine.c usage.c)
target_sources(palloc_common_sources INTERFACE refusals.c)
