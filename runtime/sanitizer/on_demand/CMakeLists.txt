# An archive that the drivers put last when they link an executable. The linker takes a member only
# if something asks for it, and neither the program nor its libraries have that symbol.
add_library(palloc-on-demand STATIC callbacks.c exit.c)
foreach(flag address leak recover libraries)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/note_${flag}.c")
  configure_file(note.c.in "${source}" @ONLY)
  target_sources(palloc-on-demand PRIVATE "${source}")
endforeach()
target_include_directories(palloc-on-demand PRIVATE ../..)
target_compile_options(palloc-on-demand PRIVATE -fvisibility=hidden -fno-lto)
set_target_properties(palloc-on-demand PROPERTIES
  POSITION_INDEPENDENT_CODE ON INTERPROCEDURAL_OPTIMIZATION OFF
  ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc")
