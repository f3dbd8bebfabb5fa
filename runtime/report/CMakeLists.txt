# Reports, and the recorded stacks that they print.
target_sources(palloc_common_sources INTERFACE
  abort_message.c
  arena.c ending.c events.c frame_format.c frames.c history.c landmarks.c lineage.c mappings.c
  module.c outline.c report.c session.c sites.c suppressions.c symbolizer.c trace.c trace_quick.c
  trace_rules.c unloaded.c)

# Only checked code asks for this.
target_sources(palloc2_sources INTERFACE machine.c signals.c)

if(PALLOC_LLVM_MAJOR)
  target_compile_definitions(palloc_common_sources INTERFACE
    "PALLOC_LLVM_BINDIR=\"${PALLOC_LLVM_BINDIR}\"" "PALLOC_LLVM_MAJOR=${PALLOC_LLVM_MAJOR}")
endif()
