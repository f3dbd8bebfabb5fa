/* For x86-64 and AArch64. */
#include "report/machine.h"

#include "os/text.h"
#include "report/session.h"

#include <string.h>

enum { REGISTERS_PER_LINE = 4 };

static const char *after_register(size_t i, size_t count) {
  return (i + 1) % REGISTERS_PER_LINE && i + 1 < count ? "  " : "\n";
}

#if defined(__x86_64__)

/* NOLINTBEGIN(readability-magic-numbers): they are opcodes. */
#define IS_ONE_OF(byte, bytes) (memchr(bytes, byte, sizeof(bytes) - 1) != NULL)

/* For each opcode that has a group of operations, a bit for each that writes its operand. */
static unsigned writing_operations(uint8_t opcode) {
  if (IS_ONE_OF(opcode, "\x80\x81\x83"))
    return 0x7f; /* arithmetic, but for cmp */
  if (IS_ONE_OF(opcode, "\xf6\xf7"))
    return 0x0c; /* not, neg */
  if (IS_ONE_OF(opcode, "\xfe\xff"))
    return 0x03; /* inc, dec */
  if (IS_ONE_OF(opcode, "\xd9\xdb\xdd\xdf"))
    return 0xce; /* the stores of the x87 */
  bool is_arithmetic = opcode < 0x38 && opcode % 8 < 2;
  bool is_move_or_shift =
      IS_ONE_OF(opcode, "\x86\x87\x88\x89\x8f\xa2\xa3\xaa\xab\xc0\xc1\xc6\xc7\xd0\xd1\xd2\xd3");
  return is_arithmetic || is_move_or_shift ? 0xff : 0;
}

static bool is_later_store(unsigned map, uint8_t opcode, bool has_f3) {
  if (map == 1) /* vector stores, setcc, and the atomic operations */
    return IS_ONE_OF(opcode,
                     "\x11\x13\x17\x29\x2b\x7f\xd6\xe7\xab\xb0\xb1\xb3\xbb\xc0\xc1\xc3\xc7") ||
           opcode >> 4 == 9 || (opcode == 0x7e && !has_f3);
  return map == 2 ? IS_ONE_OF(opcode, "\x2e\x2f\x8e") /* masked stores, and then extractions */
                  : IS_ONE_OF(opcode, "\x14\x15\x16\x17\x19\x1b\x1d\x39\x3b");
}

struct decoding {
  const uint8_t *code;
  enum fault_access access;
};

static void decode(void *argument) {
  struct decoding *decoding = argument;
  const uint8_t *code = decoding->code;
  bool has_f3 = false;
  for (; *code >> 4 == 4 || IS_ONE_OF(*code, "\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3");
       code++)
    has_f3 |= *code == 0xf3;
  bool writes;
  if (IS_ONE_OF(*code, "\xa4\xa5")) /* movs does both */
    return;
  if (*code == 0xc5)
    writes = is_later_store(1, code[2], code[1] % 4 == 2);
  else if (*code == 0xc4 || *code == 0x62)
    writes = is_later_store(code[1] % 4, code[*code == 0xc4 ? 3 : 4], code[2] % 4 == 2);
  else if (*code == 0x0f && IS_ONE_OF(code[1], "\x38\x3a"))
    writes = is_later_store(code[1] == 0x38 ? 2 : 3, code[2], has_f3);
  else if (*code == 0x0f)
    writes = is_later_store(1, code[1], has_f3);
  else
    writes = writing_operations(*code) >> (code[1] >> 3 & 7) & 1;
  decoding->access = writes ? FAULT_WRITE : FAULT_READ;
}
/* NOLINTEND(readability-magic-numbers) */

/* Only a page fault says which it was. For a pointer that is no address, the instruction does. */
enum fault_access machine_fault_access(const ucontext_t *context) {
  enum { PAGE_FAULT = 14, CAUSED_BY_WRITE = 2 };
  const greg_t *registers = context->uc_mcontext.gregs;
  if (registers[REG_TRAPNO] == PAGE_FAULT)
    return registers[REG_ERR] & CAUSED_BY_WRITE ? FAULT_WRITE : FAULT_READ;
  struct decoding decoding = {(const uint8_t *)PC(context), FAULT_UNKNOWN};
  session_try(decode, &decoding);
  return decoding.access;
}

void machine_undo_call(void *argument) {
  ucontext_t *context = argument;
  PC(context) = *(const greg_t *)SP(context) - 1;
  SP(context) += sizeof(greg_t);
}

void machine_print_registers(const ucontext_t *context) {
  static const struct {
    char name[4];
    int index;
  } rows[] = {{"rax", REG_RAX}, {"rbx", REG_RBX}, {"rcx", REG_RCX}, {"rdx", REG_RDX},
              {"rdi", REG_RDI}, {"rsi", REG_RSI}, {"rbp", REG_RBP}, {"rsp", REG_RSP},
              {" r8", REG_R8},  {" r9", REG_R9},  {"r10", REG_R10}, {"r11", REG_R11},
              {"r12", REG_R12}, {"r13", REG_R13}, {"r14", REG_R14}, {"r15", REG_R15}};
  for (size_t i = 0; i < COUNT_OF(rows); i++)
    text_print("%s = 0x%016zx%s", rows[i].name, (size_t)context->uc_mcontext.gregs[rows[i].index],
               after_register(i, COUNT_OF(rows)));
}

#elif defined(__aarch64__)

/* The kernel lists the syndrome among the records that follow the registers. */
enum fault_access machine_fault_access(const ucontext_t *context) {
  enum { SYNDROME_RECORD = 0x45535201, CAUSED_BY_WRITE = 1 << 6 };
  struct {
    uint32_t magic, size;
    uint64_t syndrome;
  } record;
  for (size_t at = 0; at + sizeof record <= sizeof context->uc_mcontext.__reserved;
       at += record.size) {
    memcpy(&record, context->uc_mcontext.__reserved + at, sizeof record);
    if (record.magic == SYNDROME_RECORD)
      return record.syndrome & CAUSED_BY_WRITE ? FAULT_WRITE : FAULT_READ;
    if (!record.size)
      break;
  }
  return FAULT_UNKNOWN;
}

void machine_undo_call(void *argument) {
  enum { LINK_REGISTER = 30, INSTRUCTION_SIZE = 4 };
  ucontext_t *context = argument;
  PC(context) = context->uc_mcontext.regs[LINK_REGISTER] - INSTRUCTION_SIZE;
}

void machine_print_registers(const ucontext_t *context) {
  const size_t count = COUNT_OF(context->uc_mcontext.regs);
  for (size_t i = 0; i < count; i++)
    text_print("x%zu = 0x%016zx%s", i, (size_t)context->uc_mcontext.regs[i],
               after_register(i, count));
}

#endif
