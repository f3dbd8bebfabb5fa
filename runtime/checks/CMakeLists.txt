# What checked code calls. The libc checks use the slow path, which uses the table of variables.
target_sources(palloc2_sources INTERFACE modules.c)
add_subdirectory(allocators)
add_subdirectory(fields)
add_subdirectory(host)
add_subdirectory(libc)
add_subdirectory(poison)
add_subdirectory(slow_path)
add_subdirectory(variables)
