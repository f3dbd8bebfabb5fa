# An archive that the drivers put last when they link an executable. The linker takes a member only
# if something asks for it, and neither the program nor its libraries have that symbol.
add_library(palloc-on-demand STATIC
  allocator_names.c callbacks.c exit.c hidden_functions.c library_names.c)
foreach(flag address leak recover libraries)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/note_${flag}.c")
  configure_file(note.c.in "${source}" @ONLY)
  target_sources(palloc-on-demand PRIVATE "${source}")
endforeach()

# The same for -fsanitize=address alone, since any program may ask for what this defines.
add_library(palloc-address STATIC signal_guard.c)

foreach(archive palloc-on-demand palloc-address)
  target_include_directories(${archive} PRIVATE ../.. "${PROJECT_SOURCE_DIR}/include")
  target_compile_definitions(${archive} PRIVATE _GNU_SOURCE)
  target_compile_options(${archive} PRIVATE -fvisibility=hidden -fno-lto)
  set_target_properties(${archive} PROPERTIES
    POSITION_INDEPENDENT_CODE ON INTERPROCEDURAL_OPTIMIZATION OFF
    ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc")
endforeach()

# Each release of LLVM adds to the hooks, so their names come from the headers that are installed.
file(GLOB headers "${PALLOC_LLVM_BINDIR}/../lib*/clang/*/include/sanitizer/linux_syscall_hooks.h"
  "/usr/lib/llvm-*/lib/clang/*/include/sanitizer/linux_syscall_hooks.h")
set(hooks __sanitizer_syscall_pre_impl_read)
foreach(header IN LISTS headers)
  file(READ "${header}" text)
  string(REGEX MATCHALL "__sanitizer_syscall_p[a-z]+_impl_[a-z0-9_]+" names "${text}")
  list(APPEND hooks ${names})
endforeach()
list(REMOVE_DUPLICATES hooks)
list(TRANSFORM hooks REPLACE "^(.+)$" "HOOK(\\1)")
list(JOIN hooks "\n" hooks)
configure_file(syscall_hooks.c.in syscall_hooks.c @ONLY)
target_sources(palloc-on-demand PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/syscall_hooks.c")
