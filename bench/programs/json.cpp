// nlohmann/json: builds a document, then prints, parses, edits, compares and encodes it.
// usage: json PERCENT
#include "../workload.h"

#include <nlohmann/json.hpp>

#include <string>

namespace {

using nlohmann::json;

constexpr long kRounds = 6;
constexpr long kOrders = 6000;

std::string randomWord(uint64_t &random) {
  std::string word;
  for (uint32_t length = 3 + random_below(&random, 20); length > 0; length--)
    word += static_cast<char>('a' + random_below(&random, 26));
  return word;
}

json randomOrder(uint64_t &random, long id) {
  json order;
  order["id"] = id;
  order["paid"] = random_below(&random, 2) == 0;
  order["customer"]["name"] = randomWord(random);
  order["customer"]["note"] = "caf\u00e9 \"" + randomWord(random) + "\"\n";
  for (uint32_t lines = 1 + random_below(&random, 5); lines > 0; lines--) {
    json line;
    line["item"] = randomWord(random);
    line["count"] = random_below(&random, 50);
    line["price"] = random_below(&random, 100000) / 100.0;
    order["lines"].push_back(std::move(line));
  }
  return order;
}

uint64_t runRound(uint64_t &random, long orders) {
  json document = json::array();
  for (long id = 0; id < orders; id++)
    document.push_back(randomOrder(random, id));
  json parsed = json::parse(document.dump(2));
  require(parsed == document, "the text round trip");
  for (json &order : parsed) {
    double total = 0;
    for (const json &line : order["lines"])
      total += line["price"].get<double>() * line["count"].get<double>();
    order["total"] = total;
    order["customer"].erase("note");
  }
  require(json::from_cbor(json::to_cbor(parsed)) == parsed, "the CBOR round trip");
  const std::string text = parsed.dump();
  return mix_bytes(0, text.data(), text.size());
}

} // namespace

int main(int argc, char **argv) try {
  const long orders = scaled(kRounds * kOrders, positive_argument(argc, argv, 1));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long done = 0; done < orders; done += kOrders)
    checksum = mix(checksum, runRound(random, std::min(kOrders, orders - done)));
  print_checksum("json", checksum);
  return 0;
} catch (const std::exception &error) {
  fprintf(stderr, "failed: %s\n", error.what());
  return 1;
}
