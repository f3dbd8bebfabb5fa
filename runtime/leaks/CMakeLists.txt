# The leak check.
target_sources(palloc_common_sources INTERFACE
  excuses.c groups.c leaks.c listing.c marking.c outside.c pages.c pause.c pause_by_signal.c
  pause_by_tracing.c procfs.c restart.c roots.c stretches.c targets.c views.c)
