# Defines the Palloc:: targets over an install tree, or over a build tree, which has the same
# layout. find_package and FetchContent both come here, so their targets behave alike.

# Link options come before the objects. A heap named there is used even by a program that never
# mentions malloc, which --as-needed or a plain archive would leave on libc's heap.
function(palloc_shared_link_option result library)
  set(${result} "SHELL:-Xlinker --push-state -Xlinker --no-as-needed -Xlinker \"${library}\" \
-Xlinker --pop-state" PARENT_SCOPE)
endfunction()

function(palloc_static_link_option result library)
  set(${result} "SHELL:-Xlinker --whole-archive -Xlinker \"${library}\" \
-Xlinker --no-whole-archive" PARENT_SCOPE)
endfunction()

function(palloc_define_shared_target name prefix directory soname scope)
  palloc_shared_link_option(link_shared "${prefix}/${directory}/${soname}")
  add_library(Palloc::${name} SHARED IMPORTED ${scope})
  set_target_properties(Palloc::${name} PROPERTIES
    IMPORTED_LOCATION "${prefix}/${directory}/${soname}"
    IMPORTED_SONAME "${soname}"
    INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include"
    INTERFACE_LINK_OPTIONS "${link_shared}")
endfunction()

function(palloc_define_heap_targets prefix heap soversion scope)
  palloc_define_shared_target(${heap} "${prefix}" lib lib${heap}.so.${soversion} "${scope}")

  set(static "${prefix}/lib/lib${heap}.a")
  palloc_static_link_option(link_static "${static}")
  add_library(Palloc::${heap}_static STATIC IMPORTED ${scope})
  set_target_properties(Palloc::${heap}_static PROPERTIES
    IMPORTED_LOCATION "${static}"
    INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include"
    INTERFACE_LINK_OPTIONS "${link_static}")
endfunction()

# Needs Palloc::guest_runtime and Palloc::palloc2_static.
function(palloc_define_checked_target name level prefix llvm_major scope)
  set(plugin "${prefix}/lib/palloc/palloc-pass.so")
  set(flags "SHELL:\"-fplugin=${plugin}\" \"-fpass-plugin=${plugin}\"")
  if(NOT level STREQUAL "full")
    list(APPEND flags "SHELL:-Xclang -mllvm -Xclang -palloc-level=${level}")
  endif()
  if(level MATCHES "^(full|strict)$")
    list(APPEND flags "SHELL:-Xclang -fsanitize-address-use-after-scope")
  endif()
  # Any other compiler gets a header that stops it with the reason.
  set(refusal "SHELL:-include \"${prefix}/lib/cmake/Palloc/wrong_compiler.h\"")
  # A parent project has yet to build this file, and a build without clang's headers has none.
  set(front_end "${prefix}/lib/palloc/palloc-front-end.so")
  if(TARGET palloc-front-end OR EXISTS "${front_end}")
    list(APPEND flags "-fplugin=${front_end}")
  elseif(level STREQUAL "strict")
    return()
  elseif(level STREQUAL "full")
    message(WARNING "Palloc's front-end plugin is missing, so an index past an array field goes "
                    "unchecked. Build Palloc with libclang-${llvm_major}-dev installed.")
  endif()
  add_library(Palloc::${name} INTERFACE IMPORTED ${scope})
  if(level STREQUAL "strict" AND llvm_major LESS 18)
    list(APPEND flags -D_GLIBCXX_ASSERTIONS=1 -D_LIBCPP_ENABLE_ASSERTIONS=1)
  elseif(level STREQUAL "strict")
    list(APPEND flags -D_GLIBCXX_ASSERTIONS=1 -D_LIBCPP_HARDENING_MODE=_LIBCPP_HARDENING_MODE_FAST)
  endif()

  math(EXPR next_major "${llvm_major} + 1")
  foreach(language C CXX)
    set(version "$<${language}_COMPILER_VERSION>")
    set(matches "$<AND:$<${language}_COMPILER_ID:Clang>,\
$<VERSION_GREATER_EQUAL:${version},${llvm_major}>,$<VERSION_LESS:${version},${next_major}>>")
    set(in_language "$<COMPILE_LANGUAGE:${language}>")
    foreach(flag IN LISTS flags)
      set_property(TARGET Palloc::${name} APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
                   "$<$<AND:${in_language},${matches}>:${flag}>")
    endforeach()
    set_property(TARGET Palloc::${name} APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
                 "$<$<AND:${in_language},$<NOT:${matches}>>:${refusal}>")
  endforeach()

  set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set_target_properties(Palloc::${name} PROPERTIES
    INTERFACE_COMPILE_DEFINITIONS __PALLOC__=1
    INTERFACE_LINK_LIBRARIES "$<IF:${is_program},Palloc::palloc2_static,Palloc::guest_runtime>"
    INTERFACE_LINK_OPTIONS
      "$<${is_program}:SHELL:-Xlinker \"--dynamic-list=${prefix}/lib/palloc/exports.list\">")
endfunction()

# `llvm_major` is empty if there is no plugin. `scope` is GLOBAL or empty.
function(palloc_define_targets prefix heaps soversion llvm_major scope)
  foreach(heap IN LISTS heaps)
    palloc_define_heap_targets("${prefix}" ${heap} ${soversion} "${scope}")
  endforeach()
  if(llvm_major)
    palloc_define_shared_target(guest_runtime "${prefix}" lib/palloc/guest
                                libpalloc2.so.${soversion} "${scope}")
    palloc_define_checked_target(checked full "${prefix}" ${llvm_major} "${scope}")
    palloc_define_checked_target(writes writes "${prefix}" ${llvm_major} "${scope}")
    palloc_define_checked_target(hardened harden "${prefix}" ${llvm_major} "${scope}")
    palloc_define_checked_target(strict strict "${prefix}" ${llvm_major} "${scope}")
  endif()
endfunction()
