# The commands that users run: palloc-cc, palloc-c++ and palloc-run.

if(TARGET palloc2)
  set(palloc_default_heap 2)
else()
  set(palloc_default_heap 1)
endif()
configure_file(driver/config.h.in config.h @ONLY)

add_library(palloc_command_support OBJECT driver/support.c)
target_compile_definitions(palloc_command_support PUBLIC _GNU_SOURCE _FILE_OFFSET_BITS=64)
target_include_directories(palloc_command_support PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")

add_executable(palloc-run driver/run.c)
target_link_libraries(palloc-run PRIVATE palloc_command_support)

if(PALLOC_BUILD_PASS)
  add_library(palloc_command_line OBJECT
    driver/command_line.c driver/config_files.c driver/linking.c driver/response_files.c driver/sanitizers.c)
  target_link_libraries(palloc_command_line PRIVATE palloc_command_support)
  foreach(driver palloc-cc palloc-c++)
    add_executable(${driver} driver/compiler.c)
    target_link_libraries(${driver} PRIVATE palloc_command_line palloc_command_support)
  endforeach()
  target_compile_definitions(palloc-c++ PRIVATE DRIVER_FOR_CXX)

  # CMake takes "palloc-" for a toolchain's prefix, and for LTO wants an archiver of that name.
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  foreach(tool llvm-ar llvm-ranlib)
    set(link "${PROJECT_BINARY_DIR}/bin/palloc-${tool}")
    file(CREATE_LINK "${PALLOC_LLVM_BINDIR}/${tool}" "${link}" SYMBOLIC)
    if(PALLOC_INSTALL)
      install(FILES "${link}" DESTINATION bin)
    endif()
  endforeach()
endif()

if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/debugger/CMakeLists.txt")
  add_subdirectory(debugger)
endif()
