# The option hold_freed: finds the held objects that nothing points to, and lets them go.
target_sources(palloc2_sources INTERFACE
  candidates.c globals.c live.c mapped.c outside.c pace.c reader.c settle.c site_quarantine.c
  sweep.c)
