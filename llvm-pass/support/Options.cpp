// The plugin's options.
#include "support/Options.h"

#include "llvm/Support/CommandLine.h"

using namespace llvm;

namespace palloc {

static cl::opt<std::string> LevelOption("palloc-level", cl::init("full"),
                                        cl::desc("What to check: writes, harden, full or strict"));
static cl::opt<std::string>
    LookupOption("palloc-lookup", cl::init("inline"),
                 cl::desc("How to find bounds: inline, or call for calls to the two queries"));
static cl::opt<bool> OptimizeOption("palloc-optimize", cl::init(true),
                                    cl::desc("Drop, merge and hoist checks"));
static cl::opt<cl::boolOrDefault>
    RoomTableOption("palloc-room-table",
                    cl::desc("Filter checks by the room table; by default, at full and strict"));
static cl::opt<double>
    SkipHotOption("palloc-skip-hot-cutoff", cl::init(0),
                  cl::desc("The share of a profile's counts to leave unchecked"));
static cl::opt<bool> AsanOption("palloc-as-asan", cl::desc("Stand in for AddressSanitizer"));
static cl::opt<bool> LibrariesOption("palloc-check-libraries",
                                     cl::desc("Let checked library calls go past the interposer"));
static cl::opt<bool> NoAccessChecksOption(
    "palloc-no-access-checks", cl::Hidden,
    cl::desc("For measuring: all of the level but its checks of accesses and escapes"));
static cl::list<std::string> IgnoreListOption("palloc-ignorelist", cl::value_desc("file"),
                                              cl::desc("Functions and files to leave unchecked"));

Expected<Options> Options::fromCommandLine() {
  if (LevelOption != "writes" && LevelOption != "full" && LevelOption != "harden" &&
      LevelOption != "strict")
    return createStringError(inconvertibleErrorCode(),
                             "unknown level '" + LevelOption +
                                 "'; the levels are writes, full, harden and strict");
  if (LookupOption != "inline" && LookupOption != "call")
    return createStringError(inconvertibleErrorCode(), "unknown lookup '" + LookupOption +
                                                           "'; the lookups are inline and call");
  if (!(SkipHotOption >= 0 && SkipHotOption <= 1))
    return createStringError(inconvertibleErrorCode(),
                             "the skip-hot cutoff must be a number from 0 to 1");
  Options Result;
  Result.SkipHotCutoff = SkipHotOption;
  Result.OnlyWrites = LevelOption == "writes";
  Result.Harden = LevelOption == "harden" || Result.OnlyWrites;
  Result.Strict = LevelOption == "strict";
  Result.AsAddressSanitizer = AsanOption;
  Result.ExpectsInterposer = AsanOption || LibrariesOption;
  Result.CallQueries = LookupOption == "call";
  Result.Optimize = OptimizeOption;
  Result.RoomTable =
      RoomTableOption == cl::BOU_UNSET ? !Result.Harden : RoomTableOption == cl::BOU_TRUE;
  Result.ChecksAccesses = !NoAccessChecksOption;
  Result.IgnoreLists.assign(IgnoreListOption.begin(), IgnoreListOption.end());
  return Result;
}

void setOptionOfLLVM(StringRef Name, StringRef Value) {
  if (cl::Option *Option = cl::getRegisteredOptions().lookup(Name)) {
    Option->reset();
    Option->addOccurrence(0, Name, Value);
  }
}

} // namespace palloc
