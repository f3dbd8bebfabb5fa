# The heap profile and leak check that a signal asks for.
target_sources(palloc_common_sources INTERFACE listener.c output.c pprof.c snapshot.c symbols.c)
