// nanoflann's k-d tree, for any k or radius. Usage: jobs_nanoflann points.npy euclidean|manhattan|great-circle
// For great-circle the first two columns are longitude and latitude, which become unit vectors, and each result's
// distance is converted to metres. Results are sorted by distance. turns.h has the protocol.
#include <nanoflann.hpp>

#include "turns.h"

constexpr double EarthRadius = 6371008.8, Degree = M_PI / 180;

void unitVector(const double* p, double* v) {
  double c = std::cos(p[1] * Degree);
  v[0] = c * std::cos(p[0] * Degree), v[1] = c * std::sin(p[0] * Degree), v[2] = std::sin(p[1] * Degree);
}

template <int D> struct Cloud {
  const double* x;
  size_t n;
  size_t kdtree_get_point_count() const { return n; }
  double kdtree_get_pt(size_t i, size_t j) const { return x[i * D + j]; }
  template <class Box> bool kdtree_get_bbox(Box&) const { return false; }
};

template <int D, class Metric> int search(const Matrix& points, const std::string& metric) {
  const bool sphere = metric == "great-circle", squared = metric != "manhattan";
  Cloud<D> cloud{points[0], points.rows};
  nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud<D>, D, uint32_t> tree(D, cloud);
  auto distance = [&](double d) {
    if (squared) d = std::sqrt(d);
    return sphere ? 2 * EarthRadius * std::asin(std::min(d / 2, 1.0)) : d;
  };
  std::vector<std::pair<uint32_t, double>> found;
  return serve([&](const Request& r) {
    const double reach = sphere ? 2 * std::sin(r.radius / EarthRadius / 2) : r.radius;
    std::vector<uint32_t> ids(r.k);
    std::vector<double> distances(r.k);
    Answer a;
    for (size_t i = 0; i < r.rows; i++) {
      double v[3];
      const double* q = r.queries[i];
      if (sphere) unitVector(q, v), q = v;
      if (r.k) {
        size_t n = tree.knnSearch(q, r.k, ids.data(), distances.data());
        for (size_t j = 0; j < n; j++) a.sum += distance(distances[j]);
        a.results += n;
      } else {
        a.results += tree.radiusSearch(q, squared ? reach * reach : reach, found, {});
        for (auto& f : found) a.sum += distance(f.second);
      }
    }
    return a;
  });
}

int main(int argc, char** argv) {
  if (argc != 3) die("usage: jobs_nanoflann points.npy METRIC");
  Matrix points = load(argv[1]);
  const std::string metric = argv[2];
  if (metric == "great-circle") {
    Matrix vectors{points.rows, 3, std::vector<double>(3 * points.rows)};
    for (size_t i = 0; i < vectors.rows; i++) unitVector(points[i], &vectors.v[3 * i]);
    points = std::move(vectors);
  }
  return withDims(points.cols, [&](auto dims) {
    constexpr int D = dims;
    if (metric == "manhattan") return search<D, nanoflann::L1_Adaptor<double, Cloud<D>>>(points, metric);
    return search<D, nanoflann::L2_Simple_Adaptor<double, Cloud<D>>>(points, metric);
  });
}
