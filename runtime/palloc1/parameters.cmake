# PALLOC1's presets, and the checks on its parameters.

function(palloc1_require_power_of_two name value lowest highest reason)
  if(value MATCHES "^[1-9][0-9]*$" AND NOT value LESS lowest AND NOT value GREATER highest)
    math(EXPR extra_bits "${value} & (${value} - 1)")
    if(extra_bits EQUAL 0)
      return()
    endif()
  endif()
  message(FATAL_ERROR "${name} is '${value}', but must be a number of bytes that is a power of two "
                      "from ${lowest} to ${highest}: ${reason}.")
endfunction()

# Sets `result` to the compile definitions for a preset. A value that is not empty overrides it.
function(palloc1_definitions result preset page_size word freebird)
  if(preset STREQUAL "speed")
    set(preset_word 128)
    set(preset_freebird 16000)
    set(thrifty 0)
  elseif(preset STREQUAL "memory")
    set(preset_word 16)
    set(preset_freebird 10)
    set(thrifty 1)
  else()
    message(FATAL_ERROR "PALLOC_PRESET is '${preset}', but must be memory or speed.")
  endif()
  set(preset_page_size 1048576)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^sparc")
    set(preset_page_size 4194304)
  endif()
  foreach(parameter page_size word freebird)
    if("${${parameter}}" STREQUAL "")
      set(${parameter} ${preset_${parameter}})
    endif()
  endforeach()

  palloc1_require_power_of_two(PALLOC_PAGE_SIZE "${page_size}" 4096 67108864
    "a page is mapped from the OS, and sizes within it are kept in 32 bits")
  palloc1_require_power_of_two(PALLOC_WORD "${word}" 16 4096
    "objects start on a word, malloc aligns them to 16, and the OS aligns pages to 4096")
  math(EXPR words "${page_size} / ${word}")
  if(words LESS 8)
    message(FATAL_ERROR "PALLOC_WORD is ${word}, but must be at most an eighth of "
                        "PALLOC_PAGE_SIZE (${page_size}): each page reserves its first word.")
  endif()
  if(NOT freebird MATCHES "^[1-9][0-9]*$" OR freebird GREATER 1000000000)
    message(FATAL_ERROR "PALLOC_FREEBIRD is '${freebird}', but must be a whole number from 1 to "
                        "1000000000: it counts freed runs, and 1 keeps none.")
  endif()
  set(${result} PALLOC_PAGE_SIZE=${page_size} PALLOC_WORD=${word} PALLOC_FREEBIRD=${freebird}
      PALLOC_THRIFTY=${thrifty} PARENT_SCOPE)
endfunction()
