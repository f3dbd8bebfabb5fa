// Ignore lists, in the syntax of clang's sanitizer special case lists.
#include "support/IgnoreList.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace palloc {

static Error listError(const Twine &Message) {
  return createStringError(inconvertibleErrorCode(), Message);
}

/// The file's text as UTF-8, with no byte-order mark and with "\n" for every kind of line end.
static Expected<std::string> readListText(StringRef Path) {
  auto Buffer = MemoryBuffer::getFile(Path);
  if (!Buffer)
    return listError("cannot read the ignore list '" + Path + "': " + Buffer.getError().message());
  StringRef Text = (*Buffer)->getBuffer();
  std::string Converted;
  ArrayRef<char> Bytes(Text.data(), Text.size());
  if (hasUTF16ByteOrderMark(Bytes) && convertUTF16ToUTF8String(Bytes, Converted))
    Text = Converted;
  Text.consume_front("\xEF\xBB\xBF");
  if (Text.contains('\0'))
    return listError("the ignore list '" + Path + "' is not text; save it as UTF-8");

  std::string Result;
  while (!Text.empty()) {
    if (Text.consume_front("\r\n") || Text.consume_front("\r")) {
      Result += '\n';
    } else if (Text.consume_front("\xC2\xA0")) { // a no-break space
      Result += ' ';
    } else {
      Result += Text.front();
      Text = Text.drop_front();
    }
  }
  return Result;
}

/// Turns a glob, with its *, ?, [set], {a,b} and \, into a regular expression.
static std::string globToRegex(StringRef Glob) {
  std::string Result;
  bool InBraces = false;
  for (size_t I = 0; I < Glob.size(); ++I) {
    char C = Glob[I];
    if (C == '*') {
      Result += ".*";
    } else if (C == '?') {
      Result += '.';
    } else if (C == '[') {
      StringRef Set = Glob.slice(I, std::min(Glob.find(']', I + 2), Glob.size()) + 1);
      I += Set.size() - 1;
      Result += Set.consume_front("[!") ? "[^" + Set.str() : Set.str();
    } else if (C == '{' || (InBraces && C == '}')) {
      InBraces = C == '{';
      Result += InBraces ? '(' : ')';
    } else if (InBraces && C == ',') {
      Result += '|';
    } else {
      if (C == '\\' && I + 1 < Glob.size())
        ++I;
      Result += Regex::escape(Glob.substr(I, 1));
    }
  }
  return Result;
}

static Expected<Regex> compilePattern(StringRef Pattern, bool RegexSyntax) {
  std::string Expression;
  if (RegexSyntax)
    for (char C : Pattern)
      Expression += C == '*' ? std::string(".*") : std::string(1, C);
  else
    Expression = globToRegex(Pattern);
  Regex Result("^(" + Expression + ")$");
  std::string Why;
  if (!Result.isValid(Why))
    return listError("bad pattern: " + Why);
  return Result;
}

Error IgnoreList::parseLine(StringRef Line, FileState &State) {
  if (Line.consume_front("#!special-case-list-v")) {
    if (Line != "1" && Line != "2" && Line != "3")
      return listError("unknown format version; the versions are 1, 2 and 3");
    State.RegexSyntax = Line == "1";
    return Error::success();
  }
  Line = Line.substr(0, std::min(Line.find(" #"), Line.find("\t#"))).rtrim();
  if (Line.empty() || Line.front() == '#')
    return Error::success();

  if (Line.consume_front("[")) {
    if (!Line.consume_back("]"))
      return listError("a section's name must end with ']'");
    // Lists name several tools as [a|b] or as [{a,b}].
    Expected<Regex> Section = compilePattern(Line.trim(), Line.contains('|'));
    if (!Section)
      return Section.takeError();
    State.InOurSection = Section->match("palloc") || Section->match("address");
    return Error::success();
  }

  auto [Prefix, Rest] = Line.split(':');
  auto [Pattern, Category] = Rest.split('=');
  Prefix = Prefix.trim();
  Pattern = Pattern.trim();
  Category = Category.trim();
  auto About = StringSwitch<std::optional<Subject>>(Prefix)
                   .Case("fun", Subject::Function)
                   .Case("src", Subject::Source)
                   .Case("mainfile", Subject::MainFile)
                   .Case("global", Subject::Global)
                   .Case("type", Subject::Type)
                   .Default(std::nullopt);
  if (!About && State.InOurSection)
    return listError("an entry starts with fun:, src:, mainfile:, global: or type:");
  if (Pattern.empty())
    return listError("the entry has no pattern");
  const UTF8 *Unread = Pattern.bytes_begin();
  if (About == Subject::Type && !isLegalUTF8String(&Unread, Pattern.bytes_end()))
    return listError("no type has such a name; save the list as UTF-8");
  // Lists for other tools spell a type as the IR does, and people spell it as C does.
  if (About == Subject::Type)
    for (StringRef Keyword : {"struct.", "class.", "struct ", "class "})
      if (Pattern.size() > Keyword.size() && Pattern.consume_front(Keyword))
        Pattern = Pattern.ltrim();
  // The IR's name for a type has no template arguments.
  if (About == Subject::Type && Category == "init")
    Pattern = Pattern.split('<').first;
  Expected<Regex> Compiled = compilePattern(Pattern, State.RegexSyntax);
  if (!Compiled)
    return Compiled.takeError();
  // Other categories serve checks that only other tools have.
  if (About && State.InOurSection && Category == "init")
    InitEntries.push_back({*About, std::move(*Compiled), true});
  else if (About && State.InOurSection && (Category.empty() || Category == "sanitize"))
    Entries.push_back({*About, std::move(*Compiled), Category.empty()});
  return Error::success();
}

Error IgnoreList::load(StringRef Path) {
  Expected<std::string> Text = readListText(Path);
  if (!Text)
    return Text.takeError();
  SmallVector<StringRef> Lines;
  StringRef(*Text).split(Lines, '\n');
  FileState State;
  for (size_t I = 0; I < Lines.size(); ++I) {
    StringRef Line = Lines[I].trim();
    if (Error Failure = parseLine(Line, State))
      return listError(Path + ":" + Twine(I + 1) + ": bad line '" + Line +
                       "' in the ignore list: " + toString(std::move(Failure)));
  }
  return Error::success();
}

bool IgnoreList::ignores(Subject About, const GlobalValue &Symbol, StringRef ShortName,
                         StringRef File) const {
  if (Entries.empty())
    return false;
  std::string Demangled = demangle(Symbol.getName().str());
  StringRef MainFile = Symbol.getParent()->getSourceFileName();
  auto MatchesPath = [](const Regex &Pattern, StringRef Path) {
    return Pattern.match(Path) || Pattern.match(sys::path::remove_leading_dotslash(Path));
  };
  for (const Entry &E : reverse(Entries)) {
    bool Matches = false;
    if (E.About == Subject::MainFile)
      Matches = MatchesPath(E.Pattern, MainFile);
    else if (E.About == Subject::Source)
      Matches = MatchesPath(E.Pattern, File.empty() ? MainFile : File);
    else if (E.About == About)
      Matches = E.Pattern.match(Symbol.getName()) || E.Pattern.match(Demangled) ||
                E.Pattern.match(StringRef(Demangled).split('(').first) ||
                (!ShortName.empty() && E.Pattern.match(ShortName));
    if (Matches)
      return E.Ignore;
  }
  return false;
}

/// The file's name as the compiler was given it. Debug information may have moved a leading part
/// into the directory.
static std::string spelledPath(const DIFile *File, const DICompileUnit *Unit, const Module &M) {
  if (!File || (Unit && Unit->getFile() == File))
    return "";
  SmallString<128> Full(File->getFilename());
  if (!sys::path::is_absolute(Full)) {
    Full = File->getDirectory();
    sys::path::append(Full, File->getFilename());
  }
  if (Full == M.getSourceFileName())
    return "";
  bool UnderWorkingDirectory = Unit && Unit->getDirectory() == File->getDirectory();
  if (UnderWorkingDirectory && !sys::path::is_absolute(M.getSourceFileName()))
    return File->getFilename().str();
  return Full.str().str();
}

bool IgnoreList::ignores(const Function &F) const {
  const DISubprogram *Debug = F.getSubprogram();
  if (!Debug || Entries.empty())
    return ignores(Subject::Function, F, "", "");
  return ignores(Subject::Function, F, "",
                 spelledPath(Debug->getFile(), Debug->getUnit(), *F.getParent()));
}

bool IgnoreList::ignores(const GlobalVariable &G) const {
  // A function's static variable is named "function.variable".
  return ignores(Subject::Global, G, G.getName().rsplit('.').second, "");
}

/// The name in the source of a class, or of an array's elements. In the IR it is class.NAME.N.
static StringRef className(Type *T) {
  while (T->isArrayTy())
    T = T->getArrayElementType();
  auto *Class = dyn_cast<StructType>(T);
  return Class && Class->hasName() ? Class->getName().split('.').second.split('.').first : "";
}

bool IgnoreList::ignoresOrder(const GlobalVariable &G) const {
  if (InitEntries.empty())
    return false;
  const Module &M = *G.getParent();
  SmallVector<DIGlobalVariableExpression *, 1> Debug;
  G.getDebugInfo(Debug);
  std::string Path =
      Debug.empty() || M.debug_compile_units().empty()
          ? ""
          : spelledPath(Debug.front()->getVariable()->getFile(), *M.debug_compile_units_begin(), M);
  return any_of(InitEntries, [&](const Entry &E) {
    auto Matches = [&](StringRef Name) { return !Name.empty() && E.Pattern.match(Name); };
    if (E.About == Subject::Global)
      return Matches(G.getName()) || Matches(demangle(G.getName().str()));
    if (E.About == Subject::Type)
      return Matches(className(G.getValueType()));
    return E.About != Subject::Function &&
           (Matches(M.getSourceFileName()) || (E.About == Subject::Source && Matches(Path)) ||
            Matches(sys::path::remove_leading_dotslash(M.getSourceFileName())));
  });
}

bool IgnoreList::ignoresField(StringRef Record, StringRef Field) const {
  std::string Qualified = (Record + "." + Field).str();
  for (const Entry &E : reverse(Entries))
    if (E.About == Subject::Type && (E.Pattern.match(Record) || E.Pattern.match(Qualified)))
      return E.Ignore;
  return false;
}

} // namespace palloc
