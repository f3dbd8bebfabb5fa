# What decides on an access that its inline filter has not passed.
target_sources(palloc2_sources INTERFACE check.c columns.c permits.c quick.c rebase.c verdict.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  target_sources(palloc2_sources INTERFACE check_x86_64.S lookup_x86_64.S sites_x86_64.S)
endif()
