# Keeps the room table and the heap's gaps from counting against the program's limits.
target_sources(palloc2_sources INTERFACE locking.c resources.c)
