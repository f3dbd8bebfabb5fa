# Hears of what ends frames, mappings, threads and libraries.
target_sources(palloc2_sources INTERFACE jumps.c mappings.c)
