// pugixml: XPath queries that walk a document of nested sections, which is parsed once.
// usage: pugixml PERCENT
#include "../workload.h"

// The sources are fetched when the benchmark runs, so the linter may not have them.
#if __has_include(<pugixml.hpp>)
#include <pugixml.hpp>

#include <string>

namespace {

constexpr int Rounds = 100, Chapters = 60, Depth = 4;

const char *const Queries[] = {
    "count(//section[item/@price > 900])",
    "sum(//item[@kind = 'k3']/@price)",
    "count(//item[contains(., '77')]/ancestor::section)",
    "count(//section[count(descendant::item) > 20]/following-sibling::*)",
    "count(/book/section/section//item[last()][not(preceding-sibling::item[@kind = 'k1'])])",
    "string-length(normalize-space(/book/section[7]))",
};

uint64_t randomState;

std::string number(uint32_t limit) { return std::to_string(random_below(&randomState, limit)); }

void writeSection(std::string &text, int depth) {
  text += "<section id='s" + number(100000) + "'>";
  for (uint32_t left = 2 + random_below(&randomState, 7); left; left--) {
    if (depth && random_below(&randomState, 2)) {
      writeSection(text, depth - 1);
      continue;
    }
    text += "<item kind='k" + number(8);
    text += "' price='" + number(1000);
    text += "'>part " + number(100000) + " &amp; more</item>";
  }
  text += "</section>";
}

uint64_t mixShape(uint64_t checksum, pugi::xml_node node) {
  for (pugi::xml_node child : node.children())
    checksum = mixShape(mix(checksum, child.attribute("price").as_uint()), child);
  return checksum;
}

} // namespace

int main(int argc, char **argv) {
  long rounds = scaled(Rounds, positive_argument(argc, argv, 1));
  std::string text = "<book>";
  for (int i = 0; i < Chapters; i++)
    writeSection(text, Depth);
  text += "</book>";
  pugi::xml_document document;
  require(bool(document.load_buffer(text.data(), text.size())), "the document parses");

  uint64_t checksum = 0;
  for (long i = 0; i < rounds; i++) {
    for (const char *query : Queries)
      checksum = mix(checksum, uint64_t(pugi::xpath_query(query).evaluate_number(document)));
    checksum = mixShape(checksum, document);
    pugi::xml_node book = document.document_element();
    book.append_move(book.first_child());
  }
  print_checksum("pugixml", checksum);
  return 0;
}
#endif
