# The debugger commands: as files in share/palloc, and embedded in the runtime for GDB to auto-load.

set(gdb_modules palloc_layout palloc_heap1 palloc_heap2 palloc_commands palloc_gdb) # in import order

foreach(module IN LISTS gdb_modules ITEMS palloc_lldb)
  configure_file(${module}.py "${PROJECT_BINARY_DIR}/share/palloc/${module}.py" COPYONLY)
  if(PALLOC_INSTALL)
    install(FILES ${module}.py DESTINATION share/palloc)
  endif()
endforeach()
if(PALLOC_INSTALL)
  install(FILES gdb_startup.py DESTINATION share/gdb/python/gdb/command RENAME palloc.py)
endif()

set(sources "")
foreach(module IN LISTS gdb_modules)
  file(READ ${module}.py source)
  string(APPEND sources "('${module}', r'''${source}'''), ")
endforeach()
configure_file(embedded.py.in embedded.py @ONLY)
file(READ "${CMAKE_CURRENT_BINARY_DIR}/embedded.py" bytes HEX)
string(REGEX REPLACE "(..)" "\".byte 0x\\1\\\\n\"\n" bytes "${bytes}")
configure_file(embedded.c.in embedded.c @ONLY)
target_sources(palloc_common_sources INTERFACE "${CMAKE_CURRENT_BINARY_DIR}/embedded.c")
