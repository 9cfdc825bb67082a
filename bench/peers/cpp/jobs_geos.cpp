// GEOS, for the points in each polygon: an STRtree of the points, and prepared geometries. Usage: jobs_geos points.npy
// The file of queries has a row "polygon, part, ring, x, y" for each vertex, and ROWS counts polygons. With a K of 1
// the polygons are prepared again within the time. turns.h has the protocol.
#include <geos_c.h>

#include <cstdarg>

#include "turns.h"

// Makes a multipolygon of each run of rows that have the same first column.
std::vector<GEOSGeometry*> polygonsOf(const Matrix& m) {
  std::vector<GEOSGeometry*> polygons, parts, rings;
  std::vector<double> xy;
  for (size_t i = 0; i < m.rows; i++) {
    auto ends = [&](int columns) { return i + 1 == m.rows || !std::equal(m[i], m[i] + columns, m[i + 1]); };
    xy.insert(xy.end(), m[i] + 3, m[i] + 5);
    if (!ends(3)) continue;
    if (!std::equal(m[i] + 3, m[i] + 5, xy.begin())) xy.insert(xy.end(), {xy[0], xy[1]});  // GEOS wants it closed.
    rings.push_back(GEOSGeom_createLinearRing(GEOSCoordSeq_copyFromBuffer(xy.data(), xy.size() / 2, 0, 0)));
    xy.clear();
    if (!ends(2)) continue;
    parts.push_back(GEOSGeom_createPolygon(rings[0], rings.data() + 1, rings.size() - 1));
    rings.clear();
    if (!ends(1)) continue;
    polygons.push_back(GEOSGeom_createCollection(GEOS_MULTIPOLYGON, parts.data(), parts.size()));
    parts.clear();
  }
  return polygons;
}

struct Item {
  GEOSGeometry* point;
  size_t id;
};

struct Search {
  const GEOSPreparedGeometry* polygon;
  Answer answer;
};

void test(void* item, void* state) {
  auto& [point, id] = *static_cast<Item*>(item);
  auto& [polygon, answer] = *static_cast<Search*>(state);
  if (GEOSPreparedIntersects(polygon, point) == 1) answer.results++, answer.sum += id;
}

void fail(const char* format, ...) {
  va_list args;
  va_start(args, format);
  vfprintf(stderr, format, args);
  die("");
}

int main(int argc, char** argv) {
  if (argc != 2) die("usage: jobs_geos points.npy");
  initGEOS(nullptr, fail);
  Matrix points = load(argv[1]);
  std::vector<Item> items(points.rows);
  GEOSSTRtree* tree = GEOSSTRtree_create(10);
  for (size_t i = 0; i < points.rows; i++) {
    items[i] = {GEOSGeom_createPointFromXY(points[i][0], points[i][1]), i};
    GEOSSTRtree_insert(tree, items[i].point, &items[i]);
  }
  std::vector<GEOSGeometry*> polygons;
  std::vector<const GEOSPreparedGeometry*> prepared;
  auto onLoad = [&](const Matrix& vertices) {
    polygons = polygonsOf(vertices), prepared.clear();
    for (auto p : polygons) prepared.push_back(GEOSPrepare(p));
  };
  return serve([&](const Request& r) {
    Search s;
    for (size_t i = 0; i < r.rows; i++) {
      s.polygon = r.k ? GEOSPrepare(polygons[i]) : prepared[i];
      GEOSSTRtree_query(tree, polygons[i], test, &s);
      if (r.k) GEOSPreparedGeom_destroy(s.polygon);
    }
    return s.answer;
  }, onLoad);
}
