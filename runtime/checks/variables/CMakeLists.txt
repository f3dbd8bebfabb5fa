# The table of stack and global variables.
target_sources(palloc2_sources INTERFACE
  apart.c dead.c enter.c fibers.c globals.c stacks.c stale.c unwinding.c variables.c)
