// RE2: compiles patterns, and runs each of its engines over a generated log.
// usage: re2 PERCENT
#include "../workload.h"

// The sources are fetched when the benchmark runs, so the linter may not have them.
#if __has_include(<re2/re2.h>)
#include <re2/re2.h>
#include <re2/set.h>

#include <string>
#include <vector>

namespace {

constexpr int Rounds = 60, Lines = 2000, Patterns = 60;

uint64_t randomState, checksum;

std::string number(uint32_t limit) { return std::to_string(random_below(&randomState, limit)); }

std::string word() {
  std::string text;
  for (uint32_t left = 2 + random_below(&randomState, 3); left > 0; left--) {
    text += "bdklmnst"[random_below(&randomState, 8)];
    text += "aeiou"[random_below(&randomState, 5)];
  }
  return text;
}

// One statement for each part, since the operands of + are evaluated in no fixed order.
std::string logLine() {
  std::string line = "10." + number(256);
  line += "." + number(256);
  line += " " + word();
  line += "@" + word();
  line += ".example \"GET /" + word();
  line += "/" + word();
  line += "?page=" + number(1000);
  return line + "\" " + number(100000);
}

std::string randomPattern() {
  std::string pattern = "(?i)(" + word();
  pattern += "|" + word();
  pattern += R"()[\p{Greek}\w]{0,3}[/@?](\w+|\d{2,4}))";
  return pattern;
}

void compileAndSearch(const std::vector<std::string> &lines) {
  RE2::Set all(RE2::DefaultOptions, RE2::UNANCHORED);
  for (int i = 0; i < Patterns; i++) {
    std::string pattern = randomPattern();
    RE2 one(pattern);
    require(one.ok() && all.Add(pattern, nullptr) == i, "compiling a pattern");
    for (size_t line = i; line < lines.size(); line += Patterns)
      checksum = mix(checksum, RE2::PartialMatch(lines[line], one));
  }
  require(all.Compile(), "compiling the set");
  std::vector<int> matches;
  for (const std::string &line : lines)
    checksum = mix(checksum, all.Match(line, &matches) ? matches.size() : 0);
}

void extractAndReplace(const std::vector<std::string> &lines) {
  RE2 fields(R"re(([\d.]+) (\w+)@\S+ "GET (.*)\?page=(\d+)" \d+)re");
  RE2 address(R"((\w+)@(\w+)\.example)");
  std::string whole;
  for (const std::string &line : lines) {
    std::string host, user, path;
    int page = 0;
    require(RE2::FullMatch(line, fields, &host, &user, &path, &page), "matching a line");
    checksum = mix(mix_bytes(checksum, path.data(), path.size()), page + user.size());
    whole += line + "\n";
  }
  checksum = mix(checksum, RE2::GlobalReplace(&whole, address, "\\2:\\1"));
  // Too long a match for the backtracker, so the general automaton runs.
  std::string last;
  require(RE2::FullMatch(whole.substr(0, 30000), R"((?s).*page=(\d+).*)", &last), "a long match");
  checksum = mix_bytes(checksum, last.data(), last.size());
}

} // namespace

int main(int argc, char **argv) {
  for (long left = scaled(Rounds, positive_argument(argc, argv, 1)); left > 0; left--) {
    std::vector<std::string> lines(Lines);
    for (std::string &line : lines)
      line = logLine();
    compileAndSearch(lines);
    extractAndReplace(lines);
  }
  print_checksum("re2", checksum);
  return 0;
}
#endif
