# The option hold_freed: finds the held objects that nothing points to, and lets them go.
target_sources(palloc2_sources INTERFACE
  candidates.c fibers.c live.c reader.c roots.c settle.c sweep.c)
