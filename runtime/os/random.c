/* The numbers are a keyed hash of a counter. The key is the kernel's gift to the process, from
 * which libc also takes its stack canary, so the hash must not give it away. */
#include "os/random.h"

#include "os/memory.h"
#include "os/sandbox.h"
#include "os/text_file.h"

#include <elf.h>
#include <sys/personality.h>

/* Without randomisation the stack ends at a power of two, or a page before one, and the program's
 * name is the last thing on it. The loader may point at an argument instead. */
static bool stack_may_be_fixed(void) {
  const uintptr_t most_arguments = 256 * KIB;
  uintptr_t name = os_auxiliary_value(AT_EXECFN);
  return (name ^ (name + most_arguments)) > name;
}

/* Few runs get as far as the system calls, which an inherited seccomp filter may forbid. */
bool os_randomises_addresses(void) {
  if (!stack_may_be_fixed())
    return true;
  long persona = os_optional_syscall(SYS_personality, UINT32_MAX);
  if (persona < 0 || persona & ADDR_NO_RANDOMIZE)
    return false;
  char setting = 0;
  read_file_into("/proc/sys/kernel/randomize_va_space", &setting, 1);
  return setting != '0';
}

static uint64_t rotate(uint64_t value, unsigned bits) {
  return value << bits | value >> (64 - bits);
}

static void mix(uint64_t v[4], unsigned rounds) {
  while (rounds--) {
    v[0] += v[1];
    v[2] += v[3];
    v[1] = rotate(v[1], 13) ^ v[0];
    v[3] = rotate(v[3], 16) ^ v[2];
    v[0] = rotate(v[0], 32) + v[3];
    v[2] += v[1];
    v[1] = rotate(v[1], 17) ^ v[2];
    v[3] = rotate(v[3], 21) ^ v[0];
    v[2] = rotate(v[2], 32);
  }
}

/* SipHash-2-4 (Aumasson and Bernstein, 2012) of one word. */
static uint64_t keyed_hash(const uint64_t key[2], uint64_t word) {
  uint64_t v[4] = {key[0] ^ UINT64_C(0x736f6d6570736575), key[1] ^ UINT64_C(0x646f72616e646f6d),
                   key[0] ^ UINT64_C(0x6c7967656e657261), key[1] ^ UINT64_C(0x7465646279746573)};
  const uint64_t blocks[] = {word, (uint64_t)sizeof word << 56};
  for (size_t i = 0; i < COUNT_OF(blocks); i++) {
    v[3] ^= blocks[i];
    mix(v, 2);
    v[0] ^= blocks[i];
  }
  v[2] ^= 0xff;
  mix(v, 4);
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}

uint64_t os_random_below(uint64_t bound) {
  static size_t counter; /* relaxed atomic */
  /* The addresses are for a libc that wipes the bytes after use. */
  uintptr_t bytes = os_auxiliary_value(AT_RANDOM);
  uint64_t key[2] = {0, 0};
  if (bytes)
    __builtin_memcpy(key, (const void *)bytes, sizeof key);
  key[0] ^= bytes;
  key[1] ^= (uintptr_t)&counter;
  return keyed_hash(key, fetch_add_relaxed(counter, 1)) % bound;
}
