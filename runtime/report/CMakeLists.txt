# Reports, and the recorded stacks that they print.
target_sources(palloc_common_sources INTERFACE
  arena.c ending.c frames.c history.c mappings.c module.c report.c session.c sites.c
  symbolizer.c trace.c)
target_sources(palloc_common_sources INTERFACE events.c trace_quick.c trace_rules.c)
target_sources(palloc_common_sources INTERFACE outline.c suppressions.c)

# Only checked code asks for this.
target_sources(palloc2_sources INTERFACE signals.c)

if(PALLOC_LLVM_MAJOR)
  target_compile_definitions(palloc_common_sources INTERFACE
    "PALLOC_LLVM_BINDIR=\"${PALLOC_LLVM_BINDIR}\"" "PALLOC_LLVM_MAJOR=${PALLOC_LLVM_MAJOR}")
endif()
