# The stand-ins for checked code's calls to malloc, new and their kin.
target_sources(palloc2_sources INTERFACE choice.c stand_ins.c)
