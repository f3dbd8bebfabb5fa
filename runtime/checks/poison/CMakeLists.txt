# Memory inside an object that the program has declared off limits.
target_sources(palloc2_sources INTERFACE containers.c poison.c)
