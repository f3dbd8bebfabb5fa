// REQUIRES: pass
// RUN: %palloc_cc -fsanitize=address %s -o %t
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: %ends 0 %t - | count 0
// RUN: for how in write:READ path:READ header:READ read:WRITE readv:WRITE pipe:WRITE wait:WRITE \
// RUN:     ioctl:READ; do \
// RUN:   %ends 1 %t ${how%%:*} | grep "^${how#*:} of size" || exit 1; done
// RUN: %ends 0 ASAN_OPTIONS=handle_ioctl=0 %t ioctl | count 0
//
// Without the flag, only what a wait stores counts.
// RUN: %palloc_cc %s -o %t.plain && %ends 0 %t.plain wait | count 0
#include <sanitizer/linux_syscall_hooks.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define IS(how) !strcmp(argv[1], how)

int main(int argc, char **argv) {
  char *block = memset(malloc(6), 'x', 6);
  struct iovec parts[] = {{block, 2}, {block + 2, 100}};
  __sanitizer_syscall_pre_write(1, block, 6 + IS("write"));
  __sanitizer_syscall_pre_read(0, block, 100);
  __sanitizer_syscall_post_read(-1, 0, block, 100);
  __sanitizer_syscall_post_read(6 + IS("read"), 0, block, 100);
  __sanitizer_syscall_post_readv(6 + IS("readv"), 0, parts, 2);
  __sanitizer_syscall_post_pipe(IS("pipe") ? 0 : -1, block);
  __sanitizer_syscall_pre_unlink(IS("path") ? block : "name");
  __sanitizer_syscall_pre_recvmsg(0, IS("header") ? block : NULL, 0);
  __sanitizer_syscall_pre_close(0);

  int ends[2];
  if (pipe(ends))
    return 2;
  if (IS("ioctl"))
    ioctl(ends[1], FIONBIO, block + 4);
  if (!fork()) {
    close(ends[1]);
    _exit((int)read(ends[0], block, 1));
  }
  /* The child lives as long as we do. */
  int result = waitpid(-1, (int *)(IS("wait") ? block + 4 : block), WNOHANG);
  free(block);
  return result;
}
