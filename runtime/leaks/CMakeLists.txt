# The leak check at exit.
target_sources(palloc_common_sources INTERFACE exit_caller.c leaks.c marking.c pause.c roots.c)
