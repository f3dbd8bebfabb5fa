# What checked code calls.
add_subdirectory(allocators)
add_subdirectory(fields)
add_subdirectory(host)
add_subdirectory(interposer)
add_subdirectory(libc)
add_subdirectory(modules)
add_subdirectory(slow_path)
