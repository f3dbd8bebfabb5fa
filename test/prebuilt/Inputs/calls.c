/* Unchecked code that makes one kind of call, by number, on a heap object of 16 bytes. With `extra`
 * 0 the call just fits, and with 1 it takes a byte more. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define EXPECT(condition) ((condition) ? (void)0 : exit(3))

static char *object, text[64] = "a text that is longer than the object";
static size_t size;
static void *(*volatile copy)(void *, const void *, size_t) = memmove;

static void on_signal(int number) { memset(object, number, size); }
static void *in_thread(void *unused) { return memcpy(object, text, size); }

void make_call(int which, int extra) {
  size = 16 + extra;
  object = memset(malloc(16), 'x', 16);
  text[size - 1] = 0;
  char *last = object + 15, out[200];
  int zero = open("/dev/zero", O_RDWR), status;
  pthread_t thread;
  switch (which) {
  case 0:
    memcpy(object, text, size);
    break;
  case 1:
    EXPECT(memcmp(object, text, size) > 0);
    break;
  case 2:
    *last = extra;
    EXPECT(strlen(object) == 15);
    break;
  case 3:
    strcpy(object, text);
    break;
  case 4:
    *last = extra ? 'x' : 'y';
    EXPECT(strcmp(object + 8, "xxxxxxxxx") > 0);
    break;
  case 5: /* Arguments in every kind of register, and on the stack. */
    *last = extra;
    snprintf(out, sizeof out, "%d%g%d%d%d%d%Lg%d%d%s", 1, 2.5, 3, 4, 5, 6, 7.5L, 8, 9, object);
    EXPECT(!strncmp(out, "12.534567.589xxx", 16));
    break;
  case 6:
    sprintf(object, "%.1f%*d", 0.5, 12 + extra, 7);
    EXPECT(!strcmp(object, "0.5           7"));
    break;
  case 7:
    EXPECT(sscanf(extra ? "5 0123456789abcdef" : "5 0123456789abcde", "%d %s", &status, object) ==
           2);
    EXPECT(status == 5 && object[14] == 'e');
    break;
  case 8:
    EXPECT(read(zero, object, size) == 16 && !*last);
    break;
  case 9:
    EXPECT(writev(zero, (struct iovec[]){{text, 4}, {object, size}}, 2) == 20);
    break;
  case 10:
    EXPECT(modf(2.5, (double *)(object + 8 + 8 * extra)) == 0.5);
    break;
  case 11:
    copy(object, text, size);
    break;
  case 12:
    ((void (*)(void *, size_t))dlsym(RTLD_DEFAULT, "explicit_bzero"))(object, size);
    break;
  case 13:
    __builtin___memcpy_chk(object, text, size, 1000 + which * extra);
    break;
  case 14:
    signal(SIGUSR1, on_signal);
    raise(SIGUSR1);
    break;
  case 15:
    pthread_create(&thread, NULL, in_thread, NULL);
    pthread_join(thread, NULL);
    break;
  case 16:
    if (!fork())
      _exit(!in_thread(NULL));
    wait(&status);
    if (status)
      _exit(1);
    break;
  case 17:
    EXPECT(!clock_gettime(CLOCK_MONOTONIC, (struct timespec *)(object + 8 * extra)));
    break;
  case 18: /* A format that the filter knows. */
    *last = extra;
    EXPECT(snprintf(out, sizeof out, "%-3d%%%.1f%llu%s%s", 1, 2.5, 3ull, "", object) == 23);
    break;
  case 19:
    free(object);
    object = calloc(1, sizeof(pthread_mutex_t) - 16 * extra);
    EXPECT(!pthread_mutex_lock((pthread_mutex_t *)object));
    break;
  default:
    exit(3);
  }
  free(object);
  close(zero);
}
