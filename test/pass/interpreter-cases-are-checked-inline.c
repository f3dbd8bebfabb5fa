// By LLVM's estimate each of many cases is rare, which would leave its checks to the slow stub.
// RUN: %checked_ir -O2 %s | FileCheck %s
// CHECK-LABEL: define {{.*}} @interpret(
// CHECK-COUNT-128: load volatile i64
void step(int opcode, long operand);
int next_opcode(void);

#define CASE(n)                                                                                    \
  case n:                                                                                          \
    step(n, registers[n]);                                                                         \
    __asm__ volatile("# " #n);                                                                     \
    break;
#define FOUR(n) CASE(n) CASE((n) + 1) CASE((n) + 2) CASE((n) + 3)
#define SIXTEEN(n) FOUR(n) FOUR((n) + 4) FOUR((n) + 8) FOUR((n) + 12)
#define SIXTY_FOUR(n) SIXTEEN(n) SIXTEEN((n) + 16) SIXTEEN((n) + 32) SIXTEEN((n) + 48)

void interpret(const long *registers) {
  while (__builtin_expect(next_opcode() > 0, 0)) {
    switch (next_opcode()) {
      SIXTY_FOUR(0)
      SIXTY_FOUR(64)
    default:
      return;
    }
  }
}
