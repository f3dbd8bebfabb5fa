# The leak check.
target_sources(palloc_common_sources INTERFACE
  excuses.c groups.c leaks.c marking.c outside.c pause.c restart.c)
