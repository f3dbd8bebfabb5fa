# Uses each Palloc:: target. The project that includes this has found or fetched Palloc.
add_library(store_static STATIC store.c)
target_link_libraries(store_static PRIVATE Palloc::checked)
add_executable(through_static main.cpp)
target_link_libraries(through_static store_static)

add_library(store_shared SHARED store.c)
target_link_libraries(store_shared PRIVATE Palloc::checked)
add_executable(through_shared main.c)
target_link_libraries(through_shared store_shared Palloc::checked)

add_executable(writes main.c store.c)
target_link_libraries(writes Palloc::writes)
add_executable(hardened main.c store.c)
target_link_libraries(hardened Palloc::hardened)

file(WRITE "${CMAKE_BINARY_DIR}/field.c" "struct { char name[4], rest[4]; } record;
int main(int argc, char **argv) { return record.name[3 + argc]; }")
add_executable(strict "${CMAKE_BINARY_DIR}/field.c")
target_link_libraries(strict Palloc::strict)

foreach(heap palloc1 palloc2 palloc1_static palloc2_static)
  add_executable(on_${heap} which_heap.c)
  target_link_libraries(on_${heap} Palloc::${heap})
endforeach()
