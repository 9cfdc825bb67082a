// SQLite R*Tree (float32 boxes, d <= 5): inserts in file order in one transaction, 1 GiB cache,
// mmap, all queries in one read transaction. SQLite has no kNN operator, so a query
// callback scores entries by distance, which makes the scan best-first.
#include <sqlite3.h>

#include "common.h"

template <int D> struct Sqlite {
  static constexpr auto name = "sqlite";
  static constexpr bool onDisk = true, hasWindow = true;
  const Matrix& pts;
  Scratch scratch;
  sqlite3* db = nullptr;
  sqlite3_stmt *insert, *inWindow, *nearest;
  const double* target = nullptr;

  void check(int rc, int want = SQLITE_OK) { if (rc != want) die(sqlite3_errmsg(db)); }
  void exec(const std::string& sql) { check(sqlite3_exec(db, sql.c_str(), nullptr, nullptr, nullptr)); }
  sqlite3_stmt* prepare(const std::string& sql) {
    sqlite3_stmt* s;
    check(sqlite3_prepare_v2(db, sql.c_str(), -1, &s, nullptr));
    return s;
  }
  static int score(sqlite3_rtree_query_info* e) {
    const double* q = ((Sqlite*)e->pContext)->target;
    e->rScore = 0;
    for (int j = 0; j < D; j++) {
      double gap = std::max({e->aCoord[2 * j] - q[j], q[j] - e->aCoord[2 * j + 1], 0.0});
      e->rScore += gap * gap;
    }
    e->eWithin = PARTLY_WITHIN;
    return SQLITE_OK;
  }

  void insertRows() {
    for (size_t i = 0; i < pts.rows; i++) {
      sqlite3_bind_int64(insert, 1, i);
      for (int j = 0; j < 2 * D; j++) sqlite3_bind_double(insert, 2 + j, pts[i][j / 2]);
      check(sqlite3_step(insert), SQLITE_DONE);
      sqlite3_reset(insert);
    }
  }

  explicit Sqlite(const Matrix& p) : pts(p) {
    if (D > 5) std::filesystem::remove(scratch.dir), die("sqlite: d must be at most 5");
    std::string cols, marks, where;
    for (int j = 0; j < D; j++) {
      auto s = std::to_string(j);
      cols += ",lo" + s + ",hi" + s;
      marks += ",?,?";
      where += (j ? " AND hi" : "hi") + s + ">=? AND lo" + s + "<=?";
    }
    check(sqlite3_open_v2((scratch.dir + "/db").c_str(), &db,
                          SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr));
    exec("PRAGMA cache_size=-1048576; PRAGMA journal_mode=OFF;"
         "BEGIN; CREATE VIRTUAL TABLE t USING rtree(id" + cols + ")");
    insert = prepare("INSERT INTO t VALUES(?" + marks + ")");
    insertRows();
    // mmap comes last: on a still empty file it costs several fstat calls an insert.
    exec("COMMIT; PRAGMA mmap_size=2000000000; BEGIN");
    check(sqlite3_rtree_query_callback(db, "nearest", score, this, nullptr));
    inWindow = prepare("SELECT id FROM t WHERE " + where);
    nearest = prepare("SELECT id FROM t WHERE id MATCH nearest(0) LIMIT " + std::to_string(K));
  }
  ~Sqlite() { sqlite3_finalize(insert), sqlite3_finalize(inWindow), sqlite3_finalize(nearest), sqlite3_close(db); }
  size_t bytes(size_t) { return scratch.bytes(); }

  template <class F> void each(sqlite3_stmt* s, F visit) {
    while (sqlite3_step(s) == SQLITE_ROW) visit(sqlite3_column_int64(s, 0));
    check(sqlite3_reset(s));
  }
  template <class F> void window(const double* w, F visit) {
    for (int j = 0; j < 2 * D; j++) sqlite3_bind_double(inWindow, 1 + j, w[j / 2 + j % 2 * D]);
    each(inWindow, visit);
  }
  double knn(const double* q) {
    size_t last = 0;
    target = q;
    each(nearest, [&](size_t id) { last = id; });
    return dist2<D>(q, pts[last]);
  }
};

int main(int argc, char** argv) { return run<Sqlite>(argc, argv); }
