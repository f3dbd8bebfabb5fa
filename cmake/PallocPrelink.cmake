# palloc_prelink_archive(TARGET NAME) makes lib/libNAME.a from the static library TARGET.
#
# Hidden symbols still clash at link time, so a program with its own `heap_alloc` or `options` could
# not link a plain archive. The prelinked one is a single object in which they are local.
# TARGET's own archive stays in its build directory, for tests of the insides.
function(palloc_prelink_archive target name)
  set(object "${CMAKE_CURRENT_BINARY_DIR}/${name}.o")
  set(prelinked "${PROJECT_BINARY_DIR}/lib/lib${name}.a")
  separate_arguments(flags UNIX_COMMAND "${CMAKE_C_COMPILER_ARG1} ${CMAKE_C_FLAGS}")
  if(CMAKE_C_COMPILER_TARGET)
    list(APPEND flags "--target=${CMAKE_C_COMPILER_TARGET}")
  endif()
  set_target_properties(${target} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  # Section groups are dissolved: the final link could drop one that a local symbol points into.
  add_custom_command(TARGET ${target} POST_BUILD BYPRODUCTS "${prelinked}" VERBATIM
    COMMAND "${CMAKE_C_COMPILER}" ${flags} -fno-lto -r -nostdlib -o "${object}"
            -T "${PROJECT_SOURCE_DIR}/runtime/sweep/own_data.ld"
            -Wl,--force-group-allocation,--build-id=none,--whole-archive "$<TARGET_FILE:${target}>"
    COMMAND "${CMAKE_OBJCOPY}" --localize-hidden "${object}"
    COMMAND "${CMAKE_COMMAND}" -E rm -f "${prelinked}"
    COMMAND "${CMAKE_AR}" rcs "${prelinked}" "${object}")
endfunction()
