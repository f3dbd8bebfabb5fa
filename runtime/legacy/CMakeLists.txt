# Entry points that the pass no longer emits. They stay for objects that it once compiled.
target_sources(palloc2_sources INTERFACE variables.c)
