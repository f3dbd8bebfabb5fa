# What happens as a checked module is loaded and unloaded.
target_sources(palloc2_sources INTERFACE modules.c)
