# Entry points that the pass no longer emits. They stay for objects that it once compiled.
target_sources(palloc2_sources INTERFACE variables.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  target_sources(palloc2_sources INTERFACE stubs_x86_64.S)
endif()
