# What the runtime needs of the operating system.
target_sources(palloc_common_sources INTERFACE
  lock.c memory.c options.c text.c text_log.c thread.c)
