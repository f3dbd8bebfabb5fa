# The table of stack and global variables.
target_sources(palloc2_sources INTERFACE sparse_map.c stale.c variables.c)
