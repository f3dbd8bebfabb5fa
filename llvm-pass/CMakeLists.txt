# The clang plugin. It takes LLVM's symbols from the compiler that loads it.
add_library(palloc-pass MODULE Instrument.cpp Plugin.cpp)
# docs/internals/architecture.md has the order of the folders.
file(GLOB palloc_pass_sources CONFIGURE_DEPENDS */*.cpp)
target_sources(palloc-pass PRIVATE ${palloc_pass_sources})
target_link_libraries(palloc-pass PRIVATE palloc_llvm)
target_include_directories(palloc-pass PRIVATE
  . "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/runtime")
# LLVM's headers dominate the build time, so the files are compiled in batches. While working on
# the pass, -DCMAKE_UNITY_BUILD=OFF makes each rebuild quicker.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(palloc-pass PROPERTIES UNITY_BUILD ON)
endif()
set_source_files_properties(mark/LibcRows.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(palloc-pass PROPERTIES
  PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc"
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD_BATCH_SIZE 20)
target_compile_options(palloc-pass PRIVATE $<$<CONFIG:Release>:-O1>)
install(TARGETS palloc-pass LIBRARY DESTINATION lib/palloc)
