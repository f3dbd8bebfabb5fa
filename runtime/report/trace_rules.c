/* Runs the call frame instructions of .eh_frame (DWARF 5, section 6.4), following only the frame's
 * top, the return address and the frame pointer. */
#include "report/trace_rules.h"

#ifdef TRACE_HAS_RULES

#ifdef __x86_64__
enum { FP_REGISTER = 6, SP_REGISTER = 7 };
#else
enum { FP_REGISTER = 29, SP_REGISTER = 31 };
#endif

enum {
  CFA_NOP = 0x00,
  CFA_ADVANCE_LOC1 = 0x02,
  CFA_ADVANCE_LOC2 = 0x03,
  CFA_ADVANCE_LOC4 = 0x04,
  CFA_OFFSET_EXTENDED = 0x05,
  CFA_RESTORE_EXTENDED = 0x06,
  CFA_UNDEFINED = 0x07,
  CFA_SAME_VALUE = 0x08,
  CFA_REGISTER = 0x09,
  CFA_REMEMBER_STATE = 0x0a,
  CFA_RESTORE_STATE = 0x0b,
  CFA_DEF_CFA = 0x0c,
  CFA_DEF_CFA_REGISTER = 0x0d,
  CFA_DEF_CFA_OFFSET = 0x0e,
  CFA_OFFSET_EXTENDED_SF = 0x11,
  CFA_AARCH64_NEGATE_RA_STATE = 0x2d,
  CFA_GNU_ARGS_SIZE = 0x2e,
  /* These three have an operand in their low bits. */
  CFA_ADVANCE_LOC = 0x40,
  CFA_OFFSET = 0x80,
  CFA_RESTORE = 0xc0,
  CFA_OPERAND_MASK = 0x3f,
};

/* A saved register is at a negative offset from the top, or else is one of these. */
enum { UNCHANGED = 0, LOST = 1, ELSEWHERE = 2 };

enum { MAX_REMEMBERED = 4 };

struct row {
  uint64_t top_register;
  int64_t top_offset, caller, old_fp;
};

struct machine {
  const uint8_t *next;
  uint64_t code_unit, return_register;
  int64_t data_unit;
  size_t address_size;
  bool has_augmentation;
  uintptr_t location;
  struct row row, initial, remembered[MAX_REMEMBERED];
  unsigned remembered_count;
};

/* Both processors are little-endian. */
static uint32_t take_fixed(struct machine *machine, size_t size) {
  uint32_t value = 0;
  for (size_t i = 0; i < size; i++)
    value |= (uint32_t)*machine->next++ << 8 * i;
  return value;
}

static uint64_t take_leb128(struct machine *machine, bool is_signed) {
  uint64_t value = 0;
  unsigned shift = 0;
  uint8_t byte;
  do {
    byte = *machine->next++;
    value |= (uint64_t)(byte & 0x7f) << shift % 64;
    shift += 7;
  } while (byte & 0x80);
  return is_signed && byte & 0x40 && shift < 64 ? value | UINT64_MAX << shift : value;
}

static uint64_t take_unsigned(struct machine *machine) { return take_leb128(machine, false); }
static int64_t take_signed(struct machine *machine) { return (int64_t)take_leb128(machine, true); }

/* Of a pointer with this DW_EH_PE encoding; 0 if it varies. */
static size_t encoded_size(uint8_t encoding) {
  static const uint8_t sizes[8] = {sizeof(void *), 0, 2, 4, 8};
  return sizes[encoding % sizeof sizes];
}

/* Reads the length of a CIE or an FDE, and returns its end; NULL if it is of the 64-bit format. */
static const uint8_t *take_length(struct machine *machine) {
  uint32_t length = take_fixed(machine, sizeof length);
  return length == UINT32_MAX ? NULL : machine->next + length;
}

static bool take_augmentation(struct machine *machine, const char *letters) {
  uint64_t length = take_unsigned(machine);
  const uint8_t *end = machine->next + length;
  for (; *letters; letters++) {
    if (*letters == 'R' || *letters == 'P' || *letters == 'L') {
      size_t size = encoded_size(*machine->next++);
      if (*letters == 'R')
        machine->address_size = size;
      else if (*letters == 'P')
        machine->next += size;
    } else if (*letters != 'B' && *letters != 'G') {
      return false;
    }
  }
  machine->next = end;
  return machine->address_size;
}

/* Leaves the machine at the CIE's instructions, and returns their end; NULL if it cannot. */
static const uint8_t *take_common_entry(struct machine *machine) {
  const uint8_t *end = take_length(machine);
  machine->next += sizeof(uint32_t);
  uint8_t version = *machine->next++;
  const char *letters = (const char *)machine->next;
  while (*machine->next++)
    continue;
  machine->code_unit = take_unsigned(machine);
  machine->data_unit = take_signed(machine);
  machine->return_register = version == 1 ? *machine->next++ : take_unsigned(machine);
  machine->has_augmentation = *letters;
  bool understood =
      version <= 3 && (!*letters || (*letters == 'z' && take_augmentation(machine, letters + 1)));
  return understood ? end : NULL;
}

/* False for the stack pointer, which has to be the frame's top. */
static bool place(struct machine *machine, uint64_t number, int64_t where) {
  if (number == machine->return_register)
    machine->row.caller = where;
  else if (number == FP_REGISTER)
    machine->row.old_fp = where;
  return number != SP_REGISTER;
}

static bool save(struct machine *machine, uint64_t number, bool is_signed) {
  int64_t offset = (int64_t)take_leb128(machine, is_signed) * machine->data_unit;
  return place(machine, number, offset < 0 ? offset : ELSEWHERE);
}

static bool restore(struct machine *machine, uint64_t number) {
  return place(machine, number,
               number == FP_REGISTER ? machine->initial.old_fp : machine->initial.caller);
}

static bool advance(struct machine *machine, uint32_t units) {
  machine->location += units * machine->code_unit;
  return true;
}

/* False for an instruction that no simple rule has. */
static bool execute(struct machine *machine) {
  uint8_t code = *machine->next++, operand = code & CFA_OPERAND_MASK;
  switch (code > CFA_OPERAND_MASK ? code - operand : code) {
  case CFA_ADVANCE_LOC:
    return advance(machine, operand);
  case CFA_ADVANCE_LOC1:
  case CFA_ADVANCE_LOC2:
  case CFA_ADVANCE_LOC4:
    return advance(machine, take_fixed(machine, (size_t)1 << (code - CFA_ADVANCE_LOC1)));
  case CFA_OFFSET:
    return save(machine, operand, false);
  case CFA_OFFSET_EXTENDED:
  case CFA_OFFSET_EXTENDED_SF:
    return save(machine, take_unsigned(machine), code == CFA_OFFSET_EXTENDED_SF);
  case CFA_RESTORE:
    return restore(machine, operand);
  case CFA_RESTORE_EXTENDED:
    return restore(machine, take_unsigned(machine));
  case CFA_UNDEFINED:
    return place(machine, take_unsigned(machine), LOST);
  case CFA_SAME_VALUE:
    return place(machine, take_unsigned(machine), UNCHANGED);
  case CFA_REGISTER: {
    uint64_t number = take_unsigned(machine);
    take_unsigned(machine);
    return place(machine, number, ELSEWHERE);
  }
  case CFA_REMEMBER_STATE:
    if (machine->remembered_count == MAX_REMEMBERED)
      return false;
    machine->remembered[machine->remembered_count++] = machine->row;
    return true;
  case CFA_RESTORE_STATE:
    if (!machine->remembered_count)
      return false;
    machine->row = machine->remembered[--machine->remembered_count];
    return true;
  case CFA_DEF_CFA:
    machine->row.top_register = take_unsigned(machine);
    machine->row.top_offset = (int64_t)take_unsigned(machine);
    return true;
  case CFA_DEF_CFA_REGISTER:
    machine->row.top_register = take_unsigned(machine);
    return true;
  case CFA_DEF_CFA_OFFSET:
    machine->row.top_offset = (int64_t)take_unsigned(machine);
    return true;
  case CFA_GNU_ARGS_SIZE:
    take_unsigned(machine);
    return true;
  default:
    return code == CFA_NOP || code == CFA_AARCH64_NEGATE_RA_STATE;
  }
}

static bool run(struct machine *machine, const uint8_t *end, uintptr_t pc) {
  while (machine->next < end && machine->location < pc)
    if (!execute(machine))
      return false;
  return true;
}

static const struct rule too_complex = {.kind = TOO_COMPLEX};

static struct rule rule_of(const struct row *row) {
  const int64_t word = sizeof(void *);
  if (row->caller == LOST)
    return (struct rule){.kind = NO_CALLER};
  int64_t gap = row->old_fp == UNCHANGED ? 0 : row->caller - row->old_fp;
  struct rule rule = {row->top_register == FP_REGISTER ? TOP_FROM_FP : TOP_FROM_SP,
                      row->top_offset / word, -row->caller / word, gap / word};
  bool fits = (row->top_register == FP_REGISTER || row->top_register == SP_REGISTER) &&
              rule.top * word == row->top_offset && rule.caller * word == -row->caller &&
              rule.old_fp * word == gap;
  return fits && rule.caller ? rule : too_complex;
}

struct rule trace_rule_at(const void *entry, uintptr_t function, uintptr_t pc) {
  struct machine machine = {.next = entry, .address_size = sizeof(void *), .location = function};
  const uint8_t *end = take_length(&machine), *link = machine.next;
  if (!end)
    return too_complex;
  machine.next = link - take_fixed(&machine, sizeof(uint32_t));
  const uint8_t *common_end = take_common_entry(&machine);
  if (!common_end || !run(&machine, common_end, pc))
    return too_complex;
  machine.initial = machine.row;

  machine.next = link + sizeof(uint32_t) + 2 * machine.address_size;
  uint64_t augmentation_size = machine.has_augmentation ? take_unsigned(&machine) : 0;
  machine.next += augmentation_size;
  return run(&machine, end, pc) ? rule_of(&machine.row) : too_complex;
}

#endif
