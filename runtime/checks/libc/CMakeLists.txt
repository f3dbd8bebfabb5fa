# The checks of library calls.
target_sources(palloc2_sources INTERFACE
  callees.c calls.c choices.c conversions.c counts.c detour.c direct.c formats.c input.c lines.c
  overlaps.c records.c scan.c scratch.c stacks.c strings.c vectors.c)
# An exception or a cancellation may leave a call that these files make.
set_source_files_properties(detour.c lines.c scan.c DIRECTORY ../..
  PROPERTIES COMPILE_OPTIONS -fexceptions)
