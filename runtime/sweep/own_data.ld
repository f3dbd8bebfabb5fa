/* For the link that prelinks an archive. It marks the data that outside.c leaves out of a sweep,
 * and the code whose calls the interposer lets pass. */
SECTIONS {
  .text 0 : {
    HIDDEN(own_text_start = .);
    *(.text .text.*)
    HIDDEN(own_text_end = .);
  }
  .bss 0 : {
    HIDDEN(own_data_start = .);
    *(.bss .bss.* COMMON)
    HIDDEN(own_data_end = .);
  }
}
