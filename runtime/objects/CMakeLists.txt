# Objects of every kind. Only PALLOC2 has bounds, so most of this is for that heap.
target_sources(palloc2_sources INTERFACE
  dead.c enter.c fake_stack.c globals.c host_blocks.c host_quarantine.c origin.c poison.c stale.c
  variables.c)
