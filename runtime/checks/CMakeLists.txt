# What checked code calls: the slow path, the variable table and the libc checks.
target_sources(palloc2_sources INTERFACE
  callees.c check.c libc_calls.c libc_formats.c libc_input.c libc_scan.c libc_strings.c modules.c
  notes.c sparse_map.c stale.c variables.c verdict.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  target_sources(palloc2_sources INTERFACE check_x86_64.S lookup_x86_64.S)
endif()
