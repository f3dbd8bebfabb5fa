# The checks of library calls.
target_sources(palloc2_sources INTERFACE callees.c calls.c formats.c input.c scan.c strings.c)
