// GEOS on stored shapes: an STRtree of prepared geometries. Usage: jobs_shapes_geos shapes.geojsonl invalid.txt
// turns.h has the protocol, and K says which job to do. Shapes are numbered from 0, and the job "invalid" lists in
// the second file those that GEOS calls so.
#include <geos_c.h>

#include <cstdarg>

#include "turns.h"

enum Job { loading, intersecting, nearest, invalid, pairs, windows };

struct Shape {
  size_t id;
  GEOSGeometry* plain;
  const GEOSPreparedGeometry* prepared;
  bool valid = true;
};

struct Index {
  std::vector<Shape> shapes;
  GEOSSTRtree* tree = GEOSSTRtree_create(10);

  explicit Index(const char* path) {
    GEOSGeoJSONReader* reader = GEOSGeoJSONReader_create();
    std::ifstream in(path);
    for (std::string line; std::getline(in, line);) {
      GEOSGeometry* g = GEOSGeoJSONReader_readGeometry(reader, line.c_str());
      shapes.push_back({shapes.size(), g, GEOSPrepare(g)});
    }
    for (Shape& s : shapes) GEOSSTRtree_insert(tree, s.plain, &s);
    near(shapes[0].plain, [](Shape&) {});  // The first query builds the tree.
  }

  template <class F> void near(const GEOSGeometry* g, F f) {
    GEOSSTRtree_query(tree, g, [](void* shape, void* f) { (*static_cast<F*>(f))(*static_cast<Shape*>(shape)); }, &f);
  }
};

struct Nearest {
  GEOSGeometry* from;
  double distance = INFINITY;
};

// GEOS passes the stored item and the query in either order. Preparing pays only for long shapes.
int distanceTo(const void* a, const void* b, double* out, void* state) {
  auto* n = static_cast<Nearest*>(state);
  auto* shape = static_cast<const Shape*>(a == state ? b : a);
  int ok = GEOSGetNumCoordinates(shape->plain) > 64 ? GEOSPreparedDistance(shape->prepared, n->from, out)
                                                    : GEOSDistance(shape->plain, n->from, out);
  n->distance = std::min(n->distance, *out);
  return ok;
}

// Adds a result for each of intersects, covers, covered-by and interiors that is true of a shape and query i.
void relate(const Shape& s, const GEOSGeometry* query, size_t i, Answer& a) {
  char* m = GEOSRelate(s.plain, query);
  auto has = [&](int cell) { return m[cell] != 'F'; };
  bool meets = has(0) || has(1) || has(3) || has(4);
  bool holds[] = {meets, meets && !has(6) && !has(7), meets && !has(2) && !has(5), has(0)};
  for (size_t p = 0; p < 4; p++)
    if (holds[p]) a.results++, a.sum += (i * 31 + s.id * 17 + p * 101) % 997;
  GEOSFree(m);
}

void fail(const char* format, ...) {
  va_list args;
  va_start(args, format);
  vfprintf(stderr, format, args);
  die("");
}

int main(int argc, char** argv) {
  if (argc != 3) die("usage: jobs_shapes_geos shapes.geojsonl invalid.txt");
  initGEOS(nullptr, fail);
  std::unique_ptr<Index> ix;
  std::vector<GEOSGeometry*> queries;
  auto onLoad = [&](const Matrix& m) {
    queries.clear();
    for (size_t i = 0; i < m.rows; i++)
      queries.push_back(m.cols == 2 ? GEOSGeom_createPointFromXY(m[i][0], m[i][1])
                                    : GEOSGeom_createRectangle(m[i][0], m[i][1], m[i][2], m[i][3]));
  };
  return serve([&](const Request& r) {
    Answer a;
    if (r.k == loading) ix = std::make_unique<Index>(argv[1]);
    if (r.k == invalid) {
      std::ofstream out(argv[2]);
      for (Shape& s : ix->shapes)
        if (!(s.valid = GEOSisValid(s.plain) == 1)) out << s.id << "\n";
    }
    for (size_t i = 0; i < r.rows; i++) {
      if (r.k == intersecting) {
        ix->near(queries[i], [&](Shape& s) {
          if (GEOSPreparedIntersects(s.prepared, queries[i]) == 1) a.results++, a.sum += s.id;
        });
      } else if (r.k == nearest) {
        Nearest n{queries[i]};
        GEOSSTRtree_nearest_generic(ix->tree, &n, n.from, distanceTo, &n);
        a.results++, a.sum += n.distance;
      } else if (r.k == windows) {
        ix->near(queries[i], [&](Shape& s) { if (s.valid) relate(s, queries[i], i, a); });
      } else if (r.k == pairs && ix->shapes[i].valid) {
        ix->near(ix->shapes[i].plain, [&](Shape& s) { if (s.valid && s.id <= i) relate(s, ix->shapes[i].plain, i, a); });
      }
    }
    return a;
  }, onLoad);
}
