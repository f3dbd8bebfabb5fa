/* Applies the options for library calls. Only a call that has failed its check looks for an excuse.
 */
#include "checks/libc/choices.h"

#include "os/options.h"

bool checks_whole_strings;

/* Each name stands for its fortified, C23 and 64 forms too. */
#define FAMILY(option, names) {offsetof(struct options, option), " " names " "}
static const struct {
  size_t option;
  char names[72];
} families[] = {
    FAMILY(intercept_intrin, "memcpy memmove memset"),
    FAMILY(intercept_memcmp, "memcmp bcmp memcmpeq"),
    FAMILY(intercept_memmem, "memmem"),
    FAMILY(intercept_strlen, "strlen strnlen"),
    FAMILY(intercept_strcmp, "strcmp"),
    FAMILY(intercept_strchr, "strchr strchrnul strrchr index rindex"),
    FAMILY(intercept_strstr, "strstr strcasestr"),
    FAMILY(intercept_strspn, "strspn strcspn"),
    FAMILY(intercept_strpbrk, "strpbrk"),
    FAMILY(intercept_strtok, "strtok"),
    FAMILY(intercept_strndup, "strndup"),
    FAMILY(intercept_send, "send sendto sendmsg sendmmsg"),
    FAMILY(intercept_stat, "stat lstat xstat lxstat"),
    FAMILY(handle_ioctl, "ioctl"),
    FAMILY(checks_str, "strcpy strncpy strcat strncat strdup strtol strtoll atoi atol atoll"),
};

static bool is_among(const char *name, const char *names) {
  name += strspn(name, "_");
  if (strncmp(name, "isoc23_", strlen("isoc23_")) == 0)
    name += strlen("isoc23_");
  size_t length = strcspn(name, "_6");
  if (name[length] && strcmp(name + length, "_chk") != 0 && strcmp(name + length, "64") != 0)
    return false;
  for (; names[1]; names = strchr(names + 1, ' '))
    if (strncmp(names + 1, name, length) == 0 && names[1 + length] == ' ')
      return true;
  return false;
}

static bool differs_within(const struct libc_call *call, const struct buffer *buffer) {
  return memcmp((const void *)argument(call, 1).value, (const void *)argument(call, 2).value,
                buffer->room) != 0;
}

bool is_excused(const struct libc_call *call, const struct buffer *buffer, unsigned kind) {
  const struct options *chosen = options();
  for (size_t i = 0; i < COUNT_OF(families); i++) {
    const bool *is_checked = (const bool *)((const char *)chosen + families[i].option);
    bool may_stop_early = is_checked == &chosen->intercept_memcmp && !chosen->strict_memcmp;
    if ((*is_checked && !may_stop_early) || !is_among(call->function->name, families[i].names))
      continue;
    if (is_checked == &chosen->intercept_stat)
      return kind == PALLOC_READ;
    return !*is_checked || differs_within(call, buffer);
  }
  return false;
}

static void check_whole(const struct libc_call *call, unsigned position, size_t limit) {
  struct buffer string = argument_buffer(call, position);
  check_string(call, &string, limit);
  /* Where there are no bounds, only a fault can show that the terminator is missing. */
  if (string.room == UNLIMITED && string.pointer.value) {
    volatile size_t length = position_of(string.pointer.value, string.width, 0, limit);
    (void)length;
  }
}

void check_whole_strings(const struct libc_call *call, const struct libc_effect *effect) {
  if (effect->rule > LIBC_STRING && effect->rule <= LIBC_DATE) {
    check_whole(call, effect->pointer, UNLIMITED);
  } else if (effect->rule == LIBC_COMPARE || effect->rule == LIBC_COMPARE_CASE) {
    size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
    check_whole(call, effect->pointer, limit);
    check_whole(call, effect->operands[0], limit);
  }
}
