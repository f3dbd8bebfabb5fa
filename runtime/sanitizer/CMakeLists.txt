# The parts of compiler-rt's public interface that Palloc provides.
target_sources(palloc_common_sources INTERFACE allocator_interface.c common_interface.c)
