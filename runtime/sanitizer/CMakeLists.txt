# The parts of compiler-rt's public interface that Palloc provides.
target_sources(palloc_common_sources INTERFACE
  allocator_interface.c common_interface.c leak_interface.c mapping_limit.c memory_profile.c
  memory_watch.c report_interface.c start_up.c symbol_interface.c)
target_sources(palloc2_sources INTERFACE
  access_interface.c fiber_interface.c foreign_globals.c poison_interface.c system_calls.c)
# The findings that only code built with -fsanitize=address asks for.
target_sources(palloc2_sources INTERFACE
  array_cookies.c definitions.c initialisation_order.c pointer_pairs.c)

if(palloc2 IN_LIST heaps)
  add_subdirectory(on_demand)
endif()
