# What debuggers read to find each heap's structures.
target_sources(palloc1_sources INTERFACE palloc1.c)
target_sources(palloc2_sources INTERFACE palloc2.c)
