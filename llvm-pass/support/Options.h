// The plugin's options.
#ifndef PALLOC_PASS_OPTIONS_H
#define PALLOC_PASS_OPTIONS_H

#include "llvm/Support/Error.h"

#include <string>
#include <vector>

namespace palloc {

struct Options {
  /// One of the levels for production: harden, or with OnlyWrites the writes level.
  bool Harden = false;
  bool OnlyWrites = false;
  bool Strict = false;
  /// The front end was given -fsanitize=address, for Palloc to stand in for that tool.
  bool AsAddressSanitizer = false;
  /// The program is likely to check the library calls of unchecked code too.
  bool ExpectsInterposer = false;
  bool CallQueries = false;
  bool Optimize = true;
  /// Only a wish: see Runtime::usesRoomTable.
  bool RoomTable = true;
  /// False to measure what a level costs apart from its checks of accesses and escapes.
  bool ChecksAccesses = true;
  /// The hottest code, up to this share of a profile's counts, goes unchecked.
  double SkipHotCutoff = 0;
  std::vector<std::string> IgnoreLists;

  /// Reads the command line. An unknown value is named, with the valid ones.
  static llvm::Expected<Options> fromCommandLine();
};

/// Does what `-mllvm -NAME=VALUE` would, if this LLVM has such an option.
void setOptionOfLLVM(llvm::StringRef Name, llvm::StringRef Value);

} // namespace palloc

#endif
