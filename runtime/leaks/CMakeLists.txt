# The leak check.
target_sources(palloc_common_sources INTERFACE
  excuses.c exit_caller.c groups.c leaks.c marking.c pause.c restart.c roots.c)
