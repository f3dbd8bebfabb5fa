/* PALLOC1's three build-time parameters, and what follows from them. CMake checks their values. */
#ifndef PALLOC_PALLOC1_CONFIG_H
#define PALLOC_PALLOC1_CONFIG_H

#include "os/basics.h"

#if !defined(PALLOC_PAGE_SIZE) || !defined(PALLOC_WORD) || !defined(PALLOC_FREEBIRD)
#error "PALLOC1 needs PALLOC_PAGE_SIZE, PALLOC_WORD and PALLOC_FREEBIRD"
#endif

/* Set by the memory preset, to spend time on keeping less memory resident. Of the pages that could
 * serve a request, the oldest does, not the one used last: that keeps small objects out of the long
 * runs of younger pages. And the memory of a big freed object may be purged. The guarantee holds
 * either way. */
#ifndef PALLOC_THRIFTY
#define PALLOC_THRIFTY 0
#endif

#define PAGE_WORDS ((uint32_t)(PALLOC_PAGE_SIZE / PALLOC_WORD))

/* A small object's size is stored in the 32 bits before it, which are the last bytes of the word
 * before it. So each object leaves that much room at its own end, and word 0 holds no object. */
#define HEADER_SIZE sizeof(uint32_t)
#define HEADER_RETIRED (UINT32_C(1) << 31) /* freed, but not yet reusable */
#define FIRST_WORD 1
#define MAX_SMALL_WORDS (PAGE_WORDS - FIRST_WORD)
#define MAX_SMALL_SIZE ((size_t)MAX_SMALL_WORDS * PALLOC_WORD - HEADER_SIZE)

/* A freed run of more than one page and this many bytes goes straight back to the OS. */
#define MAX_KEPT_RUN ((size_t)32 << 20)

#define CACHE_LINE 64

static inline size_t words_for(size_t size) {
  return (size + HEADER_SIZE + PALLOC_WORD - 1) / PALLOC_WORD;
}

#endif
