# Where the program's stacks are, and what frames they have.
target_sources(palloc_common_sources INTERFACE extent.c registry.c table_index.c unwinding.c)

# Only checked code and the sweep follow threads.
target_sources(palloc2_sources INTERFACE threads.c)
