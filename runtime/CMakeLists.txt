# The run-time libraries. Each subdirectory adds its files to one of three source sets:
#
#   target_sources(palloc_common_sources INTERFACE ...)   both heaps
#   target_sources(palloc2_sources INTERFACE ...)         libpalloc2 only
#   target_sources(palloc1_sources INTERFACE ...)         libpalloc1 only
#
# A set also passes on INTERFACE compile definitions. Every library compiles its sets afresh,
# because the entry points inline the fast paths of its heap.

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)

add_library(palloc_common_sources INTERFACE)
target_include_directories(palloc_common_sources INTERFACE . "${PROJECT_SOURCE_DIR}/include")
target_compile_definitions(palloc_common_sources INTERFACE _GNU_SOURCE)
# Without -fno-builtin-*, the compiler may turn the inside of calloc into a call to calloc.
# std::bad_alloc and stack traces pass through our frames, so they need unwind tables.
# An archive can be prelinked only if it holds machine code, so there is no LTO.
target_compile_options(palloc_common_sources INTERFACE
  -fvisibility=hidden -fno-plt -fno-lto -fasynchronous-unwind-tables -fno-strict-aliasing
  -fno-builtin-malloc -fno-builtin-calloc -fno-builtin-realloc -fno-builtin-free)

foreach(heap palloc1 palloc2)
  add_library(${heap}_sources INTERFACE)
  # For "fast_path.h". Not -I, which would let a heap's threads.h hide libc's.
  target_compile_options(${heap}_sources INTERFACE "-iquote${CMAKE_CURRENT_SOURCE_DIR}/${heap}")
  target_link_libraries(${heap}_sources INTERFACE palloc_common_sources)
endforeach()

configure_file(exports.list "${PROJECT_BINARY_DIR}/lib/palloc/exports.list" COPYONLY)

# palloc_add_library(NAME HEAP SHARED|STATIC [EXCLUDE_FROM_ALL]) makes one build of a heap.
# PALLOC_SHARED_LIBRARY is defined in the shared ones.
function(palloc_add_library name heap kind)
  add_library(${name} ${kind} ${ARGN})
  set_target_properties(${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON INTERPROCEDURAL_OPTIMIZATION OFF)
  # What a plain malloc runs comes first, so that an unchecked program maps little of the rest.
  get_target_property(first ${heap}_sources INTERFACE_SOURCES)
  list(FILTER first INCLUDE REGEX "/${heap}/[^/]*$")
  target_sources(${name} PRIVATE ${first})
  # Not target_link_libraries: a static library would pass the source sets on to its users.
  foreach(set palloc_common_sources ${heap}_sources)
    target_sources(${name} PRIVATE "$<TARGET_PROPERTY:${set},INTERFACE_SOURCES>")
    target_include_directories(${name} PRIVATE
      "$<TARGET_PROPERTY:${set},INTERFACE_INCLUDE_DIRECTORIES>")
    target_compile_definitions(${name} PRIVATE
      "$<TARGET_PROPERTY:${set},INTERFACE_COMPILE_DEFINITIONS>")
    target_compile_options(${name} PRIVATE "$<TARGET_PROPERTY:${set},INTERFACE_COMPILE_OPTIONS>")
  endforeach()
  target_include_directories(${name} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:include>)
  target_link_libraries(${name} PRIVATE ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS})
  if(kind STREQUAL SHARED)
    set(exports "${PROJECT_SOURCE_DIR}/runtime/exports.list")
    target_compile_definitions(${name} PRIVATE PALLOC_SHARED_LIBRARY)
    # Objects and thread-exit hooks outlive dlclose, so the library has to stay.
    target_link_options(${name} PRIVATE
      "LINKER:--version-script=${exports}" LINKER:-z,nodelete LINKER:-z,now LINKER:-z,relro)
    set_target_properties(${name} PROPERTIES LINK_DEPENDS "${exports}")
  endif()
endfunction()

set(heaps palloc1)
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SIZEOF_VOID_P EQUAL 8
   AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|aarch64|arm64)$")
  list(APPEND heaps palloc2 room limits lifetimes sweep checks legacy)
else()
  message(STATUS "PALLOC2 is left out: its zones need 64-bit x86 or AArch64 Linux")
endif()

foreach(directory os malloc objects stacks report descriptor sanitizer leaks profile ${heaps})
  add_subdirectory(${directory})
endforeach()

foreach(heap IN LISTS heaps)
  if(heap MATCHES "^palloc")
    palloc_add_library(${heap} ${heap} SHARED)
    palloc_add_library(${heap}_static ${heap} STATIC)
    set_target_properties(${heap} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
    set_target_properties(${heap}_static PROPERTIES OUTPUT_NAME ${heap})
    palloc_prelink_archive(${heap}_static ${heap})
  endif()
endforeach()

# What checked libraries load into a program that keeps its own malloc. It has the soname of
# libpalloc2.so, so a process that has that one already loads nothing more.
if(TARGET palloc2)
  palloc_add_library(palloc2_guest palloc2 SHARED)
  target_compile_definitions(palloc2_guest PRIVATE PALLOC_GUEST)
  set_target_properties(palloc2_guest PROPERTIES OUTPUT_NAME palloc2 SUFFIX .so.0
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc/guest")
endif()

# What `palloc-run --check` preloads, and what the drivers give as AddressSanitizer's library. Each
# is the objects of libpalloc2.so, under its soname, with a symbol or two that say what it is for.
if(TARGET palloc2)
  get_target_property(link_options palloc2 LINK_OPTIONS)
  foreach(use check asan)
    add_library(palloc2_${use} SHARED checks/interposer/preloaded.c $<TARGET_OBJECTS:palloc2>)
    target_include_directories(palloc2_${use} PRIVATE .)
    target_link_libraries(palloc2_${use} PRIVATE ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS})
    set_target_properties(palloc2_${use} PROPERTIES OUTPUT_NAME palloc2 SUFFIX .so.0
      LINK_OPTIONS "${link_options}" INTERPROCEDURAL_OPTIMIZATION OFF
      LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.list"
      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/palloc/${use}")
  endforeach()
  target_compile_definitions(palloc2_asan PRIVATE PALLOC_AS_ASAN)
endif()
