// Sends the checks of the commonest string functions to entry points of their own.
#include "mark/DirectEntries.h"

#include "support/Tags.h"

#include "llvm/Analysis/ValueTracking.h"

using namespace llvm;

namespace palloc {
namespace {

/// An entry point serves each function whose row has the effects of its model's.
struct DirectEntry {
  StringLiteral Model, Name;
  unsigned Buffers;
  int Limit; ///< the argument's position, or one of the next two
};

constexpr int TakesNoLimit = -1, Unlimited = 0;

constexpr DirectEntry DirectEntries[] = {
    {"strlen", "__palloc_check_string", 1, Unlimited},
    {"strnlen", "__palloc_check_string", 1, 2},
    {"strchr", "__palloc_check_string_find", 1, TakesNoLimit},
    {"memchr", "__palloc_check_memory_find", 1, 3},
    {"strspn", "__palloc_check_strings", 2, TakesNoLimit},
    {"strcspn", "__palloc_check_strings", 2, TakesNoLimit},
    {"strstr", "__palloc_check_strings", 2, TakesNoLimit},
    {"strcmp", "__palloc_check_compare", 2, Unlimited},
    {"strcasecmp", "__palloc_check_compare", 2, Unlimited},
    {"strncmp", "__palloc_check_compare", 2, 3},
    {"strncasecmp", "__palloc_check_compare", 2, 3},
    {"strcpy", "__palloc_check_copy", 2, TakesNoLimit},
    {"strncpy", "__palloc_check_padded_copy", 2, 3},
};

} // namespace

static const DirectEntry *directEntryFor(const LibcRow &Row) {
  // The entry points look at the text before they ask whose function it is.
  if (!libc_name_is_reserved(Row.Function->name) || Row.Function->character_size != 1)
    return nullptr;
  const DirectEntry *Found = find_if(DirectEntries, [&](const DirectEntry &Entry) {
    return Row.hasEffectsOf(*rowNamed(Entry.Model));
  });
  return Found == std::end(DirectEntries) ? nullptr : Found;
}

/// A comparison with constant text ends at that text's terminator.
static uint64_t impliedLimit(CallBase &Call, ArrayRef<Value *> Roots, unsigned Buffers) {
  StringRef Text;
  for (unsigned I = 0; I < Buffers; ++I)
    if (!Roots[I] && getConstantStringInfo(Call.getArgOperand(I), Text))
      return Text.size() + 1;
  return UINT64_MAX;
}

bool checkByDirectEntry(IRBuilder<> &B, CallBase &Call, const LibcRow &Row, ArrayRef<Value *> Roots,
                        Runtime &RT) {
  const DirectEntry *Entry = Call.getOperandBundle(FieldBundleTag) ? nullptr : directEntryFor(Row);
  if (!Entry)
    return false;
  SmallVector<Value *> Operands;
  for (unsigned I = 0; I < Entry->Buffers; ++I)
    Operands.append(
        {Call.getArgOperand(I), Roots[I] ? Roots[I] : Constant::getNullValue(B.getPtrTy())});
  if (Entry->Buffers == 1)
    Operands.push_back(Row.effects().front().operands[0]
                           ? B.CreateSExt(Call.getArgOperand(1), B.getInt64Ty())
                           : UndefValue::get(B.getInt64Ty()));
  if (Entry->Limit == Unlimited)
    Operands.push_back(B.getInt64(impliedLimit(Call, Roots, Entry->Buffers)));
  else if (Entry->Limit != TakesNoLimit)
    Operands.push_back(B.CreateSExt(Call.getArgOperand(Entry->Limit - 1), B.getInt64Ty()));

  CallInst *Check = RT.checkCallDirectly(B, Entry->Name, Row.Number, Call, Operands);
  unsigned First = Check->arg_size() - Operands.size();
  for (unsigned I = 0; I < Entry->Buffers; ++I)
    Check->addParamAttr(First + 2 * I, Attribute::get(Call.getContext(), NoRootTag));
  return true;
}

// memchr's entry point passes a count that fits, and the row treats both buffers alike.
void checkComparedBuffer(IRBuilder<> &B, CallBase &Call, const LibcRow &Row, unsigned Position,
                         Value *Root, Runtime &RT) {
  Value *Other = B.CreatePtrToInt(Call.getArgOperand(2 - Position), B.getInt64Ty());
  Value *Operands[] = {Call.getArgOperand(Position - 1), Root, Other, Call.getArgOperand(2)};
  CallInst *Check =
      RT.checkCallDirectly(B, "__palloc_check_memory_find", Row.Number, Call, Operands);
  Check->addParamAttr(Check->arg_size() - std::size(Operands),
                      Attribute::get(Call.getContext(), NoRootTag));
}

} // namespace palloc
