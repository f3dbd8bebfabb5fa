// Finds addresses that are one of a few places near their root.
#ifndef PALLOC_PASS_OFFSETS_H
#define PALLOC_PASS_OFFSETS_H

#include "support/Addresses.h"

#include <optional>

namespace palloc {

/// The least and the greatest offset that an address may have from its root, as in
/// `less ? node->left : node->right`.
std::optional<Span> offsetsOf(llvm::Value *Address, llvm::Value *Root, const llvm::DataLayout &DL,
                              unsigned Depth = 0);

} // namespace palloc

#endif
