# The clang plugin. It takes LLVM's symbols from the compiler that loads it.
add_library(palloc-pass MODULE
  Accesses.cpp Addresses.cpp Bounds.cpp Descriptors.cpp Direction.cpp Emit.cpp Extents.cpp
  Frequency.cpp Globals.cpp IgnoreList.cpp Instrument.cpp LibCalls.cpp Loops.cpp Mark.cpp
  Options.cpp Plugin.cpp Prepare.cpp Redundancy.cpp Registration.cpp Remarks.cpp Roots.cpp
  Runtime.cpp Stack.cpp VectorAccesses.cpp)
target_link_libraries(palloc-pass PRIVATE palloc_llvm)
target_include_directories(palloc-pass PRIVATE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/runtime")
# LLVM's headers dominate the build time, so the files are compiled in two batches.
set_target_properties(palloc-pass PROPERTIES
  PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc"
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ON
  UNITY_BUILD_BATCH_SIZE 12)
target_compile_options(palloc-pass PRIVATE $<$<CONFIG:Release>:-O1>)
install(TARGETS palloc-pass LIBRARY DESTINATION lib/palloc)
