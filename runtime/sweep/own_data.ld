/* For the link that prelinks an archive. It marks the data that outside.c leaves out of a sweep. */
SECTIONS {
  .bss 0 : {
    HIDDEN(own_data_start = .);
    *(.bss .bss.* COMMON)
    HIDDEN(own_data_end = .);
  }
}
