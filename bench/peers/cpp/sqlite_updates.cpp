// Durable changes to an SQLite R*Tree (WAL, synchronous=FULL, 1 GiB cache), for bench/peers/live.
// Usage: sqlite_updates DATABASE ROWS.npy insert|move BATCH
// A row is an id and its coordinates. The table is created if it is missing. It prints the wall
// time from the first transaction until the database is closed, and then how many rows it has.
#include <sqlite3.h>

#include "common.h"

struct Database {
  sqlite3* db = nullptr;
  explicit Database(const char* path) {
    check(sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr));
    exec("PRAGMA cache_size=-1048576; PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL");
  }
  void check(int rc, int want = SQLITE_OK) { if (rc != want) die(sqlite3_errmsg(db)); }
  void exec(const std::string& sql) { check(sqlite3_exec(db, sql.c_str(), nullptr, nullptr, nullptr)); }
  sqlite3_stmt* prepare(const std::string& sql) {
    sqlite3_stmt* s;
    check(sqlite3_prepare_v2(db, sql.c_str(), -1, &s, nullptr));
    return s;
  }
};

int main(int argc, char** argv) {
  if (argc != 5) die("usage: sqlite_updates DATABASE ROWS.npy insert|move BATCH");
  const Matrix rows = load(argv[2]);
  const size_t batch = atol(argv[4]);
  std::string columns, values, assignments;
  for (size_t j = 1; j < rows.cols; j++) {
    auto axis = std::to_string(j), mark = "?" + std::to_string(j + 1);
    columns += ",lo" + axis + ",hi" + axis;
    values += "," + mark + "," + mark;
    assignments += (j > 1 ? ",lo" : "lo") + axis + "=" + mark + ",hi" + axis + "=" + mark;
  }
  Database d(argv[1]);
  d.exec("CREATE VIRTUAL TABLE IF NOT EXISTS t USING rtree(id" + columns + ")");
  sqlite3_stmt* change = d.prepare(argv[3] == std::string("move") ? "UPDATE t SET " + assignments + " WHERE id=?1"
                                                                  : "INSERT INTO t VALUES(?1" + values + ")");
  double seconds = timed([&] {
    for (size_t from = 0; from < rows.rows; from += batch) {
      d.exec("BEGIN");
      for (size_t i = from; i < std::min(from + batch, rows.rows); i++) {
        sqlite3_bind_int64(change, 1, rows[i][0]);
        for (size_t j = 1; j < rows.cols; j++) sqlite3_bind_double(change, j + 1, rows[i][j]);
        d.check(sqlite3_step(change), SQLITE_DONE);
        sqlite3_reset(change);
      }
      d.exec("COMMIT");
    }
    sqlite3_finalize(change);
    d.check(sqlite3_close(d.db));
  }, CLOCK_MONOTONIC);

  Database again(argv[1]);
  sqlite3_stmt* count = again.prepare("SELECT count(*) FROM t");
  again.check(sqlite3_step(count), SQLITE_ROW);
  printf("%.6f %lld\n", seconds, sqlite3_column_int64(count, 0));
  sqlite3_finalize(count);
  again.check(sqlite3_close(again.db));
}
