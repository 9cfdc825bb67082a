// A reader beside sqlite_updates, for bench/peers/live. It prints a line once it has the database
// open, and then counts a small window every 20 ms until its standard input ends.
// Usage: sqlite_follower DATABASE
#include <poll.h>
#include <sqlite3.h>

#include "common.h"

int main(int argc, char** argv) {
  if (argc != 2) die("usage: sqlite_follower DATABASE");
  sqlite3* db;
  sqlite3_stmt* count;
  auto check = [&](int rc, int want = SQLITE_OK) { if (rc != want) die(sqlite3_errmsg(db)); };
  check(sqlite3_open_v2(argv[1], &db, SQLITE_OPEN_READONLY, nullptr));
  check(sqlite3_busy_timeout(db, 10000));
  check(sqlite3_prepare_v2(db, "SELECT count(*) FROM t WHERE hi1>=?1 AND lo1<=?1+0.01 AND hi2>=?2 AND lo2<=?2+0.01", -1, &count, nullptr));
  puts("ready");
  fflush(stdout);
  for (pollfd input{0, POLLIN, 0}; poll(&input, 1, 20) == 0; sqlite3_reset(count)) {
    for (int axis : {1, 2}) sqlite3_bind_double(count, axis, drand48());
    check(sqlite3_step(count), SQLITE_ROW);
  }
  sqlite3_finalize(count);
  check(sqlite3_close(db));
}
