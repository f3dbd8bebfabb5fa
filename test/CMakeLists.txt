# Writes the lit configuration of this build. `bin/palloc-lit PATH...` then runs tests by their
# source paths, and the `check` target runs them all.

# Debian's own interpreter comes first: it is the one that sees modules installed with apt.
find_program(PALLOC_PYTHON python3 HINTS /usr/bin NO_CMAKE_FIND_ROOT_PATH)
find_program(palloc_lit NAMES lit.py lit llvm-lit NAMES_PER_DIR NO_CACHE NO_CMAKE_FIND_ROOT_PATH
             HINTS "${PALLOC_LLVM_BINDIR}/../build/utils/lit" "${PALLOC_LLVM_BINDIR}")
if(NOT PALLOC_PYTHON OR NOT palloc_lit OR NOT EXISTS "${PALLOC_LLVM_BINDIR}/FileCheck")
  set(note "The tests need python3, lit and FileCheck (Debian: llvm-N-tools)")
  message(STATUS "Palloc: ${note}")
  add_custom_target(check COMMAND "${CMAKE_COMMAND}" -E echo "${note}"
                    COMMAND "${CMAKE_COMMAND}" -E false VERBATIM)
  return()
endif()

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
configure_file(palloc-lit.in "${PROJECT_BINARY_DIR}/bin/palloc-lit" @ONLY
               FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                WORLD_READ WORLD_EXECUTE)

# A test directory may have programs of its own to build.
file(GLOB test_lists CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt")
foreach(test_list IN LISTS test_lists)
  cmake_path(GET test_list PARENT_PATH test_directory)
  add_subdirectory("${test_directory}")
endforeach()

set(run_all "${PROJECT_BINARY_DIR}/bin/palloc-lit" -sv "${CMAKE_CURRENT_SOURCE_DIR}")
add_custom_target(check COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}"
                  COMMAND ${run_all} USES_TERMINAL VERBATIM)
add_test(NAME lit COMMAND ${run_all})
