/* What SQLite runs for its profile. It shares no table or statement with sqlite_main.c.
 * usage: sqlite-training PERCENT */
#include "../workload.h"

/* The sources are fetched when the benchmark runs, so the linter may not have them. */
#if __has_include(<sqlite3.h>)
#include <sqlite3.h>

enum { FLIGHTS = 40000 };

static sqlite3 *database;

/* Runs `sql` once for each number below `times`, which is its parameter if it has one. */
static void run(const char *sql, long times) {
  sqlite3_stmt *statement = NULL;
  require(sqlite3_prepare_v2(database, sql, -1, &statement, NULL) == SQLITE_OK, sql);
  for (long i = 0; i < times; i++) {
    sqlite3_bind_int64(statement, 1, i);
    while (sqlite3_step(statement) == SQLITE_ROW)
      sqlite3_column_text(statement, 0);
    require(sqlite3_reset(statement) == SQLITE_OK, sql);
  }
  sqlite3_finalize(statement);
}

int main(int argc, char **argv) {
  long flights = scaled(FLIGHTS, positive_argument(argc, argv, 1));
  require(sqlite3_open(":memory:", &database) == SQLITE_OK, "opening the database");
  run("CREATE TABLE airport(code TEXT PRIMARY KEY, height REAL)", 1);
  run("CREATE TABLE flight(origin TEXT, target TEXT, day INTEGER, minutes INTEGER)", 1);
  run("CREATE INDEX flight_by_day ON flight(day, minutes)", 1);
  run("BEGIN", 1);
  run("INSERT INTO airport VALUES('A' || ?1, ?1 * 1.5)", 997);
  run("INSERT INTO flight VALUES('A' || (?1 * 31 % 997), 'A' || (?1 * ?1 % 997),"
      " ?1 * 17 % 365, ?1 % 700)",
      flights);
  run("COMMIT", 1);
  run("CREATE INDEX flight_by_origin ON flight(origin)", 1);
  run("SELECT target FROM flight WHERE rowid = ?1 * 13 % 9000", flights);
  run("SELECT avg(minutes) FROM flight WHERE day = ?1 AND target GLOB 'A1*'", 365);
  run("SELECT origin, max(height) FROM flight JOIN airport ON code = target"
      " GROUP BY origin ORDER BY 2, 1",
      2);
  run("SELECT DISTINCT lower(target) || day FROM flight ORDER BY minutes DESC LIMIT 500", 1);
  run("UPDATE flight SET minutes = minutes + 5 WHERE origin = 'A' || ?1", 300);
  run("DELETE FROM flight WHERE day = ?1", 100);
  require(sqlite3_close(database) == SQLITE_OK, "closing the database");
  return 0;
}
#endif
