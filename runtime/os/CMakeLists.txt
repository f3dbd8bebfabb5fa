# What the runtime needs of the operating system.
target_sources(palloc_common_sources INTERFACE
  ledger.c lock.c memory.c options.c text.c text_log.c thread.c)
