// What the front-end plugin says about a field. Both plugins include this file.
#ifndef PALLOC_PASS_FIELDLABEL_H
#define PALLOC_PASS_FIELDLABEL_H

#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"

#include <optional>
#include <string>

namespace palloc {

/// A label is the text of an `annotate` attribute. Clang then passes the field's address through
/// llvm.ptr.annotation at each use, even where it would have folded that address into a global's.
struct FieldLabel {
  enum Role : char {
    Array = 'a',   ///< an array that bounds the pointers derived from it
    Member = 'm',  ///< a struct that ends in an array
    Counted = 'c', ///< a flexible array with counted_by; `Size` is that of an element
    Open = 'o',    ///< an array that bounds nothing, and whose rows do not either
  };
  Role What = Open;
  /// Nothing follows it in its struct, so it has an end only if something follows the struct.
  bool IsLast = false;
  bool IsSingle = false; ///< an array of one element
  uint64_t Offset = 0, Size = 0, RecordSize = 0;
  uint64_t ElementSize = 0; ///< of an array of structs or of arrays, and otherwise 0
  std::string Field, Record;
  /// For a counted array: the integer field that has its length.
  struct {
    int64_t Distance = 0; ///< from the array's start
    unsigned Bits = 0;
    bool IsSigned = false;
  } Count;

  /// Precompiled headers keep labels, so the text has a version.
  static constexpr llvm::StringLiteral Prefix = "palloc.field.1 ";
  /// A counted array's text starts with this and its count.
  static constexpr llvm::StringLiteral CountPrefix = "palloc.count.1 ";
  /// The text of PALLOC_UNBOUNDED in palloc.h.
  static constexpr llvm::StringLiteral OptOut = "palloc.unbounded";

  std::string text() const {
    std::string Text;
    if (What == Counted)
      Text = CountPrefix.str() + std::to_string(Count.Distance) + (Count.IsSigned ? " i" : " u") +
             std::to_string(Count.Bits) + ' ';
    Text += Prefix.str() + char(What);
    for (uint64_t Number :
         {uint64_t(IsLast), Offset, Size, RecordSize, ElementSize, uint64_t(IsSingle)})
      Text += ' ' + std::to_string(Number);
    return Text + ' ' + Field + ' ' + Record;
  }

  static std::optional<FieldLabel> fromText(llvm::StringRef Text) {
    constexpr unsigned WordCount = 9;
    llvm::SmallVector<llvm::StringRef, WordCount> Words;
    FieldLabel Label;
    if (Text.consume_front(CountPrefix)) {
      auto [Distance, Rest] = Text.split(' ');
      auto [Type, Tail] = Rest.split(' ');
      if (Distance.getAsInteger(10, Label.Count.Distance) ||
          Type.substr(1).getAsInteger(10, Label.Count.Bits))
        return std::nullopt;
      Label.Count.IsSigned = Type.front() == 'i';
      Text = Tail;
    }
    if (Text.consume_front(Prefix))
      Text.split(Words, ' ', WordCount - 1);
    if (Words.size() != WordCount || Words[0].size() != 1 ||
        Words[2].getAsInteger(10, Label.Offset) || Words[3].getAsInteger(10, Label.Size) ||
        Words[4].getAsInteger(10, Label.RecordSize) || Words[5].getAsInteger(10, Label.ElementSize))
      return std::nullopt;
    Label.What = Role(Words[0].front());
    Label.IsLast = Words[1] == "1";
    Label.IsSingle = Words[6] == "1";
    Label.Field = Words[7].str();
    Label.Record = Words[8].str();
    return Label;
  }
};

} // namespace palloc

#endif
