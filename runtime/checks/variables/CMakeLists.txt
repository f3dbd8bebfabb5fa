# The stacks that variables are on.
target_sources(palloc2_sources INTERFACE fibers.c stacks.c unwinding.c)
