// Boost, for the nearest line: an R-tree of every edge. Usage: jobs_shapes_boost edges.npy
// An edge is a row "x, y, x, y". turns.h has the protocol.
#include <boost/geometry.hpp>

#include "turns.h"

namespace bg = boost::geometry;
using Point = bg::model::point<double, 2, bg::cs::cartesian>;
using Edge = bg::model::segment<Point>;

int main(int argc, char** argv) {
  if (argc != 2) die("usage: jobs_shapes_boost edges.npy");
  Matrix m = load(argv[1]);
  std::vector<Edge> edges;
  for (size_t i = 0; i < m.rows; i++) edges.push_back({{m[i][0], m[i][1]}, {m[i][2], m[i][3]}});
  bg::index::rtree<Edge, bg::index::rstar<16>> tree(edges);
  return serve([&](const Request& r) {
    Answer a;
    for (size_t i = 0; i < r.rows; i++) {
      Point p{r.queries[i][0], r.queries[i][1]};
      Edge found;
      tree.query(bg::index::nearest(p, 1), &found);
      a.results++, a.sum += bg::distance(p, found);
    }
    return a;
  });
}
