// Ignore lists, in the syntax of clang's sanitizer special case lists.
#ifndef PALLOC_PASS_IGNORELIST_H
#define PALLOC_PASS_IGNORELIST_H

#include "llvm/IR/Module.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/Regex.h"

#include <vector>

namespace palloc {

/// llvm::SpecialCaseList is not used: its syntax differs between the supported LLVM versions, and
/// it accepts misspelt prefixes and byte-order marks in silence.
class IgnoreList {
public:
  /// Adds a file's entries. An error names the file and the line.
  llvm::Error load(llvm::StringRef Path);

  bool ignores(const llvm::Function &F) const;
  bool ignores(const llvm::GlobalVariable &G) const;
  /// Whether an "=init" entry lets other files' initialisers use the global.
  bool ignoresOrder(const llvm::GlobalVariable &G) const;
  /// A `type:` entry names a struct, or one field as STRUCT.FIELD.
  bool ignoresField(llvm::StringRef Record, llvm::StringRef Field) const;

private:
  enum class Subject { Function, Source, MainFile, Global, Type };
  struct Entry {
    Subject About;
    llvm::Regex Pattern;
    bool Ignore; ///< false for "=sanitize", which overrides an earlier entry
  };
  struct FileState {
    bool InOurSection = true;
    bool RegexSyntax = false;
  };

  llvm::Error parseLine(llvm::StringRef Line, FileState &State);
  bool ignores(Subject About, const llvm::GlobalValue &Symbol, llvm::StringRef ShortName,
               llvm::StringRef File) const;

  std::vector<Entry> Entries, InitEntries;
};

} // namespace palloc

#endif
