# Finds a supported LLVM through llvm-config, whichever clang is on PATH.
#
# Sets PALLOC_LLVM_MAJOR, PALLOC_LLVM_BINDIR, PALLOC_CLANG and PALLOC_CLANGXX, and defines the
# interface target palloc_llvm for the plugin. That target links nothing: the plugin takes LLVM's
# symbols from the clang or opt that loads it. With PALLOC_BUILD_PASS off, LLVM is optional and
# serves only the tests.

# In order of preference: the one that CI tests, and then the newest. tools/common.sh reads this.
set(PALLOC_LLVM_SUPPORTED 19 22 21 20 18 17 16)
set(PALLOC_LLVM_VERSION "" CACHE STRING "Major version of LLVM to use; empty picks one")
set(PALLOC_LLVM_CONFIG "" CACHE FILEPATH "The llvm-config of the LLVM to use; empty searches")

# Sets `result` to "19" or "16 to 22".
function(palloc_describe_versions result versions)
  list(SORT versions COMPARE NATURAL)
  list(GET versions 0 -1 ends)
  list(REMOVE_DUPLICATES ends)
  list(JOIN ends " to " text)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

function(palloc_ask_llvm result config question)
  execute_process(COMMAND "${config}" ${question} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} "${answer}" PARENT_SCOPE)
endfunction()

# Sets `result` to why the LLVM behind `config` will not do, or to nothing if it will.
function(palloc_llvm_fault result config versions)
  palloc_ask_llvm(version "${config}" --version)
  palloc_ask_llvm(bindir "${config}" --bindir)
  palloc_ask_llvm(includedir "${config}" --includedir)
  string(REGEX MATCH "^[0-9]+" major "${version}")
  set(fault "")
  if(NOT major)
    set(fault "does not run")
  elseif(NOT major IN_LIST versions)
    set(fault "is LLVM ${version}")
  elseif(PALLOC_BUILD_PASS AND NOT EXISTS "${includedir}/llvm/IR/PassManager.h")
    set(fault "has no headers (package llvm-${major}-dev)")
  elseif(PALLOC_BUILD_PASS AND NOT EXISTS "${bindir}/clang")
    set(fault "has no clang (package clang-${major})")
  endif()
  set(${result} "${fault}" PARENT_SCOPE)
endfunction()

# Sets `result` to the first llvm-config that will do, and `rejected` to a line for each other one.
function(palloc_find_llvm_config result rejected versions)
  set(tried "")
  set(lines "")
  foreach(major IN LISTS versions)
    foreach(name llvm-config-${major} llvm-config${major} llvm-config)
      unset(config)
      if(PALLOC_LLVM_CONFIG)
        set(config "${PALLOC_LLVM_CONFIG}")
      else()
        find_program(config ${name} PATHS /usr/lib/llvm-${major}/bin /usr/lib64/llvm${major}/bin
                     NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
      endif()
      if(NOT config OR config IN_LIST tried)
        continue()
      endif()
      list(APPEND tried "${config}")
      palloc_llvm_fault(fault "${config}" "${versions}")
      if(NOT fault)
        set(${result} "${config}" PARENT_SCOPE)
        return()
      endif()
      string(APPEND lines "  ${config} ${fault}\n")
    endforeach()
  endforeach()
  set(${result} "" PARENT_SCOPE)
  set(${rejected} "${lines}" PARENT_SCOPE)
endfunction()

set(wanted ${PALLOC_LLVM_SUPPORTED})
# A parent project will load the plugin into its own compiler.
string(REGEX MATCH "^[0-9]+" compiler_major "${CMAKE_C_COMPILER_VERSION}")
if(NOT PROJECT_IS_TOP_LEVEL AND CMAKE_C_COMPILER_ID STREQUAL "Clang"
   AND compiler_major IN_LIST wanted AND NOT PALLOC_LLVM_CONFIG)
  set(wanted ${compiler_major})
endif()
if(PALLOC_LLVM_VERSION)
  if(NOT PALLOC_LLVM_VERSION IN_LIST PALLOC_LLVM_SUPPORTED)
    palloc_describe_versions(supported_text "${PALLOC_LLVM_SUPPORTED}")
    message(FATAL_ERROR "PALLOC_LLVM_VERSION is '${PALLOC_LLVM_VERSION}'. "
                        "The supported versions are ${supported_text}.")
  endif()
  set(wanted ${PALLOC_LLVM_VERSION})
endif()
palloc_find_llvm_config(llvm_config rejected "${wanted}")

if(NOT llvm_config)
  if(NOT PALLOC_BUILD_PASS)
    return()
  endif()
  list(GET wanted 0 best)
  palloc_describe_versions(wanted_text "${wanted}")
  message(FATAL_ERROR
          "The Palloc plugin needs LLVM ${wanted_text}, with its headers and clang.\n${rejected}"
          "On Debian or Ubuntu:\n  apt-get install clang-${best} llvm-${best}-dev\n"
          "Or name an installation with -DPALLOC_LLVM_CONFIG=/path/to/llvm-config, "
          "or build only the heaps with -DPALLOC_BUILD_PASS=OFF.")
endif()

palloc_ask_llvm(llvm_version "${llvm_config}" --version)
palloc_ask_llvm(PALLOC_LLVM_BINDIR "${llvm_config}" --bindir)
string(REGEX MATCH "^[0-9]+" PALLOC_LLVM_MAJOR "${llvm_version}")
set(PALLOC_CLANG "${PALLOC_LLVM_BINDIR}/clang")
set(PALLOC_CLANGXX "${PALLOC_LLVM_BINDIR}/clang++")
message(STATUS "Palloc: using LLVM ${llvm_version} in ${PALLOC_LLVM_BINDIR}")

if(PALLOC_BUILD_PASS)
  palloc_ask_llvm(PALLOC_LLVM_INCLUDEDIR "${llvm_config}" --includedir)
  palloc_ask_llvm(llvm_flags "${llvm_config}" --cxxflags)
  palloc_ask_llvm(llvm_has_rtti "${llvm_config}" --has-rtti)
  separate_arguments(llvm_flags UNIX_COMMAND "${llvm_flags}")
  list(FILTER llvm_flags INCLUDE REGEX "^-D|^-stdlib=")

  add_library(palloc_llvm INTERFACE)
  target_include_directories(palloc_llvm SYSTEM INTERFACE "${PALLOC_LLVM_INCLUDEDIR}")
  target_compile_options(palloc_llvm INTERFACE ${llvm_flags} -fno-exceptions
                         $<$<NOT:$<BOOL:${llvm_has_rtti}>>:-fno-rtti>)
endif()
