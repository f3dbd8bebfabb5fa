/* SQLite, in memory: inserts, indexes, point queries, joins, aggregates, updates and deletions.
 * usage: sqlite PERCENT */
#include "../workload.h"

#include <sqlite3.h>

enum { ORDERS = 120000, ORDERS_PER_CUSTOMER = 10 };

static sqlite3 *database;
static uint64_t checksum;
static uint64_t random_state;

/* Runs `sql` `times` times, with each parameter bound to a fresh random number below `limit`. */
static void run(const char *sql, long times, long limit) {
  sqlite3_stmt *statement = NULL;
  int status = sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
  require(status == SQLITE_OK, sqlite3_errmsg(database));
  for (long i = 0; i < times; i++) {
    for (int parameter = sqlite3_bind_parameter_count(statement); parameter > 0; parameter--)
      sqlite3_bind_int64(statement, parameter, random_below(&random_state, (uint32_t)limit));
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
      for (int column = 0; column < sqlite3_column_count(statement); column++) {
        const unsigned char *text = sqlite3_column_text(statement, column);
        checksum = mix_bytes(checksum, text, (size_t)sqlite3_column_bytes(statement, column));
      }
    }
    require(status == SQLITE_DONE, sql);
    sqlite3_reset(statement);
  }
  sqlite3_finalize(statement);
}

static void run_once(const char *sql) { run(sql, 1, 1); }

int main(int argc, char **argv) {
  long orders = scaled(ORDERS, positive_argument(argc, argv, 1));
  long customers = orders / ORDERS_PER_CUSTOMER + 1;
  require(sqlite3_open(":memory:", &database) == SQLITE_OK, "opening the database");
  run_once("PRAGMA temp_store = MEMORY");
  run_once("CREATE TABLE customer(id INTEGER PRIMARY KEY, name TEXT, region INTEGER)");
  run_once("CREATE TABLE sale(id INTEGER PRIMARY KEY, customer INTEGER, cents INTEGER, note TEXT)");
  run_once("CREATE INDEX sale_by_customer ON sale(customer)");

  run_once("BEGIN");
  run("INSERT INTO customer VALUES(NULL, printf('name %x %d', ?, ?), ? % 50)", customers, orders);
  run("INSERT INTO sale VALUES(NULL, ?, ? * 7 % 9973, 'item ' || ? || ' from shelf ' || ?)", orders,
      customers);
  run_once("COMMIT");
  run_once("CREATE INDEX sale_by_note ON sale(note)");

  run("SELECT cents, note FROM sale WHERE id = ?", orders, orders);
  run("SELECT count(*), sum(cents) FROM sale WHERE customer = ?", customers, customers);
  run("SELECT count(*) FROM sale WHERE note LIKE '%' || ? || ' from%'", 8, 100);
  run_once("SELECT region, count(*), sum(cents), max(name) FROM sale JOIN customer"
           " ON customer.id = sale.customer GROUP BY region ORDER BY 3 DESC, 1");
  run_once("SELECT id, rank() OVER (PARTITION BY customer ORDER BY cents) AS place FROM sale"
           " ORDER BY place DESC, id LIMIT 100");

  run_once("BEGIN");
  run("UPDATE sale SET cents = cents + 1, note = upper(note) WHERE id = ?", orders / 4, orders);
  run("DELETE FROM sale WHERE customer = ?", customers / 4, customers);
  run_once("COMMIT");
  run_once("SELECT count(*), sum(cents), count(DISTINCT note) FROM sale");
  run_once("PRAGMA integrity_check");
  require(sqlite3_close(database) == SQLITE_OK, "closing the database");
  print_checksum("sqlite", checksum);
  return 0;
}
