// Boost.Geometry's R-tree, for windows. Usage: jobs_boost points.npy
// A query is a window's minima and then its maxima. turns.h has the protocol.
#include "boost.h"
#include "turns.h"

int main(int argc, char** argv) {
  if (argc != 2) die("usage: jobs_boost points.npy");
  Matrix points = load(argv[1]);
  return withDims(points.cols, [&](auto dims) {
    Boost<decltype(dims)::value> tree(points);
    return serve([&](const Request& r) {
      size_t results = 0, ids = 0;
      for (size_t i = 0; i < r.rows; i++) tree.window(r.queries[i], [&](size_t id) { results++, ids += id; });
      return Answer{results, double(ids)};
    });
  });
}
