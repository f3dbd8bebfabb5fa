/* The formatter, and writing to a file descriptor. */
#include "os/text.h"

#include "os/syscall.h"

#include <poll.h>

enum {
  NO_FD = -1,
  PRINT_BUFFER_SIZE = 512, /* most lines go out in one write, and a signal stack has room for it */
  MAX_DIGITS = 24,
};

/* With a file descriptor or a writer, a full buffer is written out and reused. */
struct sink {
  struct text *text;
  int fd;
  text_writer writer;
};

struct field {
  char padding;
  size_t width;
  size_t precision;
};

/* Writes all of `data`, through interruptions and short writes, unless there is another failure. */
static void write_all(int fd, const char *data, size_t length) {
  while (length) {
    long written = os_syscall(SYS_write, fd, data, length);
    if (written > 0) {
      data += written;
      length -= (size_t)written;
    } else if (written == -EAGAIN) {
      struct pollfd writable = {.fd = fd, .events = POLLOUT};
      os_syscall(SYS_ppoll, &writable, 1);
    } else if (written != -EINTR) {
      break;
    }
  }
}

static void flush(struct sink sink) {
  if (sink.writer)
    sink.writer(sink.text->data);
  else
    write_all(sink.fd, sink.text->data, sink.text->length);
  sink.text->length = 0;
}

static void put(struct sink sink, char c) {
  struct text *text = sink.text;
  if (text->length + 1 == text->capacity) {
    if (sink.fd == NO_FD && !sink.writer) {
      text->truncated = true;
      return;
    }
    flush(sink);
  }
  text->data[text->length++] = c;
  text->data[text->length] = '\0';
}

static void put_field(struct sink sink, struct field field, const char *data, size_t length) {
  for (size_t i = length; i < field.width; i++)
    put(sink, field.padding);
  for (size_t i = 0; i < length; i++)
    put(sink, data[i]);
}

static void put_string(struct sink sink, struct field field, const char *string) {
  if (!string)
    string = "(null)";
  size_t length = 0;
  while (length < field.precision && string[length])
    length++;
  put_field(sink, field, string, length);
}

static void put_number(struct sink sink, struct field field, unsigned long long magnitude,
                       unsigned radix, bool negative) {
  char digits[MAX_DIGITS];
  size_t start = sizeof digits;
  do {
    digits[--start] = "0123456789abcdef"[magnitude % radix];
    magnitude /= radix;
  } while (magnitude);
  if (negative && field.padding == '0') {
    put(sink, '-');
    field.width -= field.width > 0;
  } else if (negative) {
    digits[--start] = '-';
  }
  put_field(sink, field, digits + start, sizeof digits - start);
}

uintptr_t text_take_number(const char **cursor, unsigned radix) {
  for (uintptr_t number = 0;; ++*cursor) {
    char c = **cursor;
    unsigned digit = c <= '9' ? (unsigned)(c - '0') : c >= 'a' ? (unsigned)(c - 'a' + 10) : radix;
    if (digit >= radix)
      return number;
    number = number * radix + digit;
  }
}

static size_t take_count(const char **format, va_list *arguments) {
  if (**format != '*')
    return text_take_number(format, 10);
  ++*format;
  int count = va_arg(*arguments, int);
  return count < 0 ? 0 : (size_t)count;
}

static struct field take_field(const char **format, va_list *arguments) {
  struct field field = {.padding = **format == '0' ? '0' : ' ', .precision = SIZE_MAX};
  field.width = take_count(format, arguments);
  if (**format == '.') {
    ++*format;
    field.precision = take_count(format, arguments);
  }
  return field;
}

/* size_t is as wide as long on every Linux target, so z counts as one l. */
static void put_integer(struct sink sink, struct field field, char conversion, int longs,
                        va_list *arguments) {
  if (conversion == 'd') {
    long long value = longs > 1 ? va_arg(*arguments, long long)
                      : longs   ? va_arg(*arguments, long)
                                : va_arg(*arguments, int);
    unsigned long long bits = (unsigned long long)value;
    put_number(sink, field, value < 0 ? -bits : bits, 10, value < 0);
    return;
  }
  unsigned long long value = longs > 1 ? va_arg(*arguments, unsigned long long)
                             : longs   ? va_arg(*arguments, unsigned long)
                                       : va_arg(*arguments, unsigned);
  put_number(sink, field, value, conversion == 'x' ? 16 : 10, false);
}

static void put_formatted(struct sink sink, const char *format, va_list original) {
  va_list arguments;
  va_copy(arguments, original);
  for (; *format; format++) {
    if (*format != '%') {
      put(sink, *format);
      continue;
    }
    format++;
    struct field field = take_field(&format, &arguments);
    int longs = 0;
    for (; *format == 'l' || *format == 'z'; format++)
      longs++;
    if (*format == 'd' || *format == 'u' || *format == 'x') {
      put_integer(sink, field, *format, longs, &arguments);
    } else if (*format == 'p') {
      put(sink, '0');
      put(sink, 'x');
      put_number(sink, field, (uintptr_t)va_arg(arguments, void *), 16, false);
    } else if (*format == 's') {
      put_string(sink, field, va_arg(arguments, const char *));
    } else if (*format == 'c') {
      char c = (char)va_arg(arguments, int);
      put_field(sink, field, &c, 1);
    } else if (*format == '%') {
      put(sink, '%');
    } else {
      break; /* The type of its argument is unknown, so no later one can be found. */
    }
  }
  va_end(arguments);
}

void text_append_list(struct text *text, const char *format, va_list arguments) {
  put_formatted((struct sink){text, NO_FD, NULL}, format, arguments);
}

void text_append(struct text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  text_append_list(text, format, arguments);
  va_end(arguments);
}

void text_print_list(int fd, text_writer writer, const char *format, va_list arguments) {
  KEEP_ERRNO;
  char buffer[PRINT_BUFFER_SIZE];
  struct text text = text_in(buffer, sizeof buffer);
  struct sink sink = {&text, fd, writer};
  put_formatted(sink, format, arguments);
  flush(sink);
}

void text_print_to(int fd, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  text_print_list(fd, NULL, format, arguments);
  va_end(arguments);
}
