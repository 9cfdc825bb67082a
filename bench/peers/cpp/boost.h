// Boost.Geometry rtree: packing constructor, 16 entries a node.
#pragma once
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>

#include "common.h"
namespace bg = boost::geometry;
namespace bgi = bg::index;

template <int D> struct Boost {
  static constexpr auto name = "boost";
  static constexpr bool onDisk = false, hasWindow = true;
  using Point = bg::model::point<double, D, bg::cs::cartesian>;
  using Value = std::pair<Point, uint64_t>;
  bgi::rtree<Value, bgi::rstar<16>> tree;

  template <int J = 0> static Point point(const double* x, Point p = {}) {
    bg::set<J>(p, x[J]);
    if constexpr (J + 1 < D) return point<J + 1>(x, p);
    return p;
  }
  explicit Boost(const Matrix& pts) {
    std::vector<Value> values;
    values.reserve(pts.rows);
    for (size_t i = 0; i < pts.rows; i++) values.emplace_back(point(pts[i]), i);
    tree = decltype(tree)(values);
  }
  size_t bytes(size_t grown) { return grown; }
  template <class F> void window(const double* w, F visit) {
    tree.query(bgi::intersects(bg::model::box<Point>(point(w), point(w + D))),
               boost::make_function_output_iterator([&](const Value& v) { visit(v.second); }));
  }
  double knn(const double* q) {
    Point p = point(q);
    double far = 0;  // Results come unordered.
    tree.query(bgi::nearest(p, K), boost::make_function_output_iterator([&](const Value& v) {
                 far = std::max(far, bg::comparable_distance(p, v.first));
               }));
    return far;
  }
};
