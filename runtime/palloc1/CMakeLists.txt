# PALLOC1: its parameters and its sources.

set(PALLOC_PRESET memory CACHE STRING "PALLOC1's parameters: memory or speed")
set_property(CACHE PALLOC_PRESET PROPERTY STRINGS memory speed)
set(PALLOC_PAGE_SIZE "" CACHE STRING "PALLOC1's page in bytes; empty for the preset's")
set(PALLOC_WORD "" CACHE STRING "PALLOC1's unit of allocation in bytes; empty for the preset's")
set(PALLOC_FREEBIRD "" CACHE STRING
    "Freed runs after which PALLOC1 unmaps half of them; empty for the preset's")

include(parameters.cmake)
palloc1_definitions(definitions "${PALLOC_PRESET}"
                    "${PALLOC_PAGE_SIZE}" "${PALLOC_WORD}" "${PALLOC_FREEBIRD}")
list(JOIN definitions " " summary)
message(STATUS "PALLOC1: ${summary}")

# A library gets the configured parameters, unless its PALLOC1_DEFINITIONS property has others.
set(own "$<TARGET_PROPERTY:PALLOC1_DEFINITIONS>")
target_compile_definitions(palloc1_sources INTERFACE "${own}")
foreach(definition IN LISTS definitions)
  target_compile_definitions(palloc1_sources INTERFACE "$<$<NOT:$<BOOL:${own}>>:${definition}>")
endforeach()
target_sources(palloc1_sources INTERFACE
  bitmap.c inspect.c lock.c lookup.c objects.c page_lock.c pool.c records.c runs.c
  small.c threads.c tree.c)

# Both presets side by side, for the heap benchmark. They are not installed.
foreach(preset speed memory)
  palloc_add_library(palloc1-${preset} palloc1 SHARED EXCLUDE_FROM_ALL)
  palloc1_definitions(definitions ${preset} "" "" "")
  set_target_properties(palloc1-${preset} PROPERTIES
    PALLOC1_DEFINITIONS "${definitions}" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bench")
endforeach()
