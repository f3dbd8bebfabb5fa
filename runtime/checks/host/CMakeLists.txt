# For checked libraries in a program that has another malloc, or another copy of the runtime.
target_sources(palloc2_sources INTERFACE bindings.c deep_binding.c following.c frees.c limits.c)
