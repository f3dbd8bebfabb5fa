# The front-end plugin. It needs clang's symbols, which opt lacks, so it is not part of the pass.
if(NOT EXISTS "${PALLOC_LLVM_INCLUDEDIR}/clang/Frontend/FrontendPluginRegistry.h")
  message(WARNING "Clang's headers are missing (package libclang-${PALLOC_LLVM_MAJOR}-dev). "
                  "no_sanitize(\"address\") will be honoured only with -fsanitize=address, "
                  "and there will be no checks of fields.")
  return()
endif()
add_library(palloc-front-end MODULE FieldLabels.cpp NoSanitize.cpp)
target_link_libraries(palloc-front-end PRIVATE palloc_llvm)
target_include_directories(palloc-front-end PRIVATE ../llvm-pass)
set_target_properties(palloc-front-end PROPERTIES
  PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc"
  VISIBILITY_INLINES_HIDDEN ON)
target_compile_options(palloc-front-end PRIVATE $<$<CONFIG:Release>:-O1>)
add_dependencies(palloc-pass palloc-front-end)
install(TARGETS palloc-front-end LIBRARY DESTINATION lib/palloc)
