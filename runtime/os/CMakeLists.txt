# What the runtime needs of the operating system.
target_sources(palloc_common_sources INTERFACE
  clock.c fork.c ledger.c loaded.c lock.c memory.c options.c residence.c sandbox.c text.c text_log.c
  thread.c)

# Only PALLOC2 chooses its own addresses.
target_sources(palloc2_sources INTERFACE random.c)

# Where the options come from.
target_sources(palloc_common_sources INTERFACE
  environment.c option_foreign.c option_parser.c option_signal.c program_functions.c syslog.c
  text_file.c)

# The threads that the runtime starts for itself.
target_sources(palloc_common_sources INTERFACE own_threads.c solitary.c)
