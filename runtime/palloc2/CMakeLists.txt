# PALLOC2, the zoned-superpage heap.
target_sources(palloc2_sources INTERFACE
  allocate.c bins.c cells.c classes.c hold.c huge.c inspect.c paint.c placement.c pool.c
  prefault.c release.c remote.c samples.c spare.c sparse_map.c threads.c zone.c)
target_compile_definitions(palloc2_sources INTERFACE HEAP_HAS_CELLS)

# The thesis's power-of-two classes, as a column for the heap benchmark. Never installed.
if(PALLOC_BUILD_TESTS AND NOT CMAKE_CROSSCOMPILING)
  palloc_add_library(palloc2_pow2 palloc2 SHARED)
  target_compile_definitions(palloc2_pow2 PRIVATE PALLOC2_POWER_OF_TWO_CLASSES)
  set_target_properties(palloc2_pow2 PROPERTIES
    OUTPUT_NAME palloc2-pow2 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bench")
endif()
