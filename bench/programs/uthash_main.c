/* uthash: a table of accounts indexed by name and by number, with lookups, deletions and sorts.
 * usage: uthash PERCENT */
#include "../workload.h"

#include <uthash.h>

enum { ACCOUNTS = 50000, OPERATIONS = 2500000, OPERATIONS_PER_SORT = 500000, NAME_SIZE = 24 };

struct account {
  uint32_t number;
  long balance;
  char name[NAME_SIZE];
  UT_hash_handle by_name, by_number;
};

static struct account *names, *numbers;

static void open_account(uint32_t number) {
  struct account *account = allocated(calloc(1, sizeof *account));
  account->number = number;
  snprintf(account->name, NAME_SIZE, "customer-%" PRIu32, number * 2654435761U);
  HASH_ADD(by_name, names, name, strlen(account->name), account);
  HASH_ADD(by_number, numbers, number, sizeof account->number, account);
}

static void close_account(struct account *account) {
  HASH_DELETE(by_name, names, account);
  HASH_DELETE(by_number, numbers, account);
  free(account);
}

static int by_balance(const struct account *left, const struct account *right) {
  return (left->balance > right->balance) - (left->balance < right->balance);
}

static uint64_t audit(uint64_t checksum) {
  HASH_SRT(by_name, names, by_balance);
  for (const struct account *account = names; account; account = account->by_name.next)
    checksum = mix(checksum, account->number);
  return checksum;
}

int main(int argc, char **argv) {
  long operations = scaled(OPERATIONS, positive_argument(argc, argv, 1));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long i = 1; i <= operations; i++) {
    uint32_t number = random_below(&random, ACCOUNTS);
    struct account *account = NULL;
    HASH_FIND(by_number, numbers, &number, sizeof number, account);
    if (!account) {
      open_account(number);
    } else if (random_below(&random, 10) == 0) {
      close_account(account);
    } else {
      struct account *same = NULL;
      HASH_FIND(by_name, names, account->name, strlen(account->name), same);
      require(same == account, "the two indexes agree");
      same->balance += random_below(&random, 1000);
    }
    if (i % OPERATIONS_PER_SORT == 0 || i == operations)
      checksum = audit(checksum);
  }
  while (names)
    close_account(names);
  print_checksum("uthash", checksum);
  return 0;
}
