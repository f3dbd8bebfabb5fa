# The room table, which inline filters read.
target_sources(palloc2_sources INTERFACE paint.c table.c)
