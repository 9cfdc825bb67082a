// The protocol of the drivers that ../jobs takes turns with. Such a driver builds its index once. Then, for each line
// "ROWS K RADIUS FILE" of standard input, it answers the first ROWS queries of FILE on one thread, and prints the
// processor time that this took, the number of results, and the sum of their distances or ids.
#pragma once
#include <functional>
#include <iostream>

#include "common.h"

struct Request {
  size_t rows, k;  // A k of 0 asks for everything within the radius.
  double radius;
  Matrix queries;
};

struct Answer {
  size_t results = 0;
  double sum = 0;
};

// onLoad sees each new file of queries, outside the time.
template <class F> int serve(F answer, std::function<void(const Matrix&)> onLoad = [](auto&) {}) {
  Request r;
  for (std::string file, loaded; std::getline(std::cin >> r.rows >> r.k >> r.radius >> std::ws, file); loaded = file) {
    if (file != loaded) onLoad(r.queries = load(file));
    Answer a;
    double seconds = timed([&] { a = answer(r); });
    printf("%.9f %zu %.17g\n", seconds, a.results, a.sum);
    fflush(stdout);
  }
  return 0;
}

// Calls f with the number of dimensions as a constant, which the peers need to be at their best.
template <int D = 2, class F> int withDims(size_t dims, F f) {
  if (dims == D) return f(std::integral_constant<int, D>{});
  if constexpr (D < 15) return withDims<D == 6 ? 8 : D == 8 ? 15 : D + 1>(dims, f);
  die("d must be 2 to 6, 8 or 15");
}
