// Makes our inline assembly fit into a file in either x86 syntax.
#ifndef PALLOC_PASS_ASSEMBLYSYNTAX_H
#define PALLOC_PASS_ASSEMBLYSYNTAX_H

#include <string>

namespace palloc {

/// Under -masm=intel, LLVM hands inline assembly to an external assembler as it is, in the middle
/// of a file in Intel's syntax. This then adds the directives that switch to AT&T's and back.
std::string inAttSyntax(const std::string &Code);

} // namespace palloc

#endif
