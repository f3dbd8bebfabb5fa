# The reports of overflows inside an object.
target_sources(palloc2_sources INTERFACE assertions.c fields.c)
