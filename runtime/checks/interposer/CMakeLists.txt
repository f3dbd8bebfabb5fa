# The checks of the library calls that unchecked code makes.
target_sources(palloc2_sources INTERFACE binding.c calls.c filters.c start.c stubs.S)
