# Programs that test PALLOC1 from the inside. They link the heap and no malloc entry point, and call
# the contract of heap/heap.h.

get_target_property(heap_sources palloc1_sources INTERFACE_SOURCES)
set(runtime "${PROJECT_SOURCE_DIR}/runtime")
set(wrapped palloc1_bitmap_find palloc1_tree_find_room os_map_in_cluster os_map_aligned os_unmap)
list(TRANSFORM wrapped PREPEND LINKER:--wrap=)

function(add_heap_test_program name preset page_size word freebird)
  set(target palloc1-test-${name})
  add_executable(${target} ${heap_sources}
    Inputs/main.c Inputs/validate.c Inputs/model.c Inputs/stress.c Inputs/contract.c)
  palloc1_definitions(definitions ${preset} "${page_size}" "${word}" "${freebird}")
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE ${definitions})
  target_include_directories(${target} PRIVATE "${runtime}" "${PROJECT_SOURCE_DIR}/include")
  target_compile_options(${target} PRIVATE -O1 -fno-strict-aliasing)
  target_link_options(${target} PRIVATE -pthread ${wrapped})
  target_link_libraries(${target} PRIVATE palloc1_static) # for the OS layer
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/programs")
endfunction()

add_heap_test_program(speed speed "" "" "")
add_heap_test_program(memory memory "" "" "")
# Small pages make deep trees, and a FREEBIRD of 1 keeps no free page.
add_heap_test_program(tiny memory 4096 "" 1)
