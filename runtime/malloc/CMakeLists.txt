# The C and C++ entry points and the public queries, for both heaps.
target_sources(palloc_common_sources INTERFACE
  cxx_library.c entry.c operators.c queries.c statistics.c usage.c)
