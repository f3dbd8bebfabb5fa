/* Loads a whole file and brings it to one encoding. */
#include "os/text_file.h"

#include "os/memory.h"
#include "os/syscall.h"

#include <fcntl.h>
#include <string.h>

/* The decoded text follows the raw one, and is at most half as long again. */
#define MAX_FILE_SIZE MIB
#define MAPPING_SIZE (3 * MAX_FILE_SIZE)

static const char utf8_mark[] = "\xEF\xBB\xBF";

long read_file_into(const char *path, char *buffer, size_t size) {
  long fd = os_syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return fd;
  long length = 0;
  long count;
  while ((count = os_syscall(SYS_read, fd, buffer + length, size - length)) > 0 || count == -EINTR)
    length += count > 0 ? count : 0;
  os_syscall(SYS_close, fd);
  return count < 0 ? count : length;
}

static char *put_utf8(char *out, unsigned code) {
  static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = (char)(leads[more] | code >> 6 * more);
  while (more--)
    *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
  return out;
}

/* `in` starts with a byte-order mark. Returns the length of the result. */
static long decode_utf16(const unsigned char *in, long length, char *out) {
  int high = in[0] == 0xFF;
  char *end = out;
  unsigned upper = 0;
  for (long i = 2; i + 1 < length; i += 2) {
    unsigned unit = (unsigned)in[i + high] << 8 | in[i + 1 - high];
    if (unit >> 10 == 0xD800 >> 10)
      upper = 0x10000 + ((unit & 0x3FF) << 10);
    else
      end = put_utf8(end, unit >> 10 == 0xDC00 >> 10 ? upper + (unit & 0x3FF) : unit);
  }
  return end - out;
}

struct text_file text_file_read(const char *path) {
  char *mapping = os_map(MAPPING_SIZE);
  if (!mapping)
    return (struct text_file){.failure = strerrordesc_np(ENOMEM)};
  char *text = mapping;
  long length = read_file_into(path, text, MAX_FILE_SIZE);
  length = length == MAX_FILE_SIZE ? -EFBIG : length;
  if (length >= 2 && (!memcmp(text, "\xFF\xFE", 2) || !memcmp(text, "\xFE\xFF", 2))) {
    text += MAX_FILE_SIZE;
    length = decode_utf16((const unsigned char *)mapping, length, text);
  }
  if (length >= 0 && strlen(text) == (size_t)length)
    return (struct text_file){
        .text = strncmp(text, utf8_mark, strlen(utf8_mark)) ? text : text + strlen(utf8_mark)};
  os_unmap(mapping, MAPPING_SIZE);
  return (struct text_file){.failure = length < 0 ? strerrordesc_np((int)-length)
                                                  : "it holds a NUL byte; save it as UTF-8 text",
                            .missing = length == -ENOENT};
}
