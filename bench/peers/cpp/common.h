// Shared harness. Usage of every driver: driver points.npy windows.npy queries.npy
// Environment: Q (use only the first Q queries), REPS (query passes, default 3),
// BUILD_REPS (default REPS), TMPDIR (where index files go).
// Times are process CPU time (user + system), best of the repeats.
#pragma once
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <vector>

constexpr int K = 10;

[[noreturn]] inline void die(const std::string& why) {
  fprintf(stderr, "%s\n", why.c_str());
  exit(1);
}

struct Matrix {
  size_t rows = 0, cols = 0;
  std::vector<double> v;
  const double* operator[](size_t i) const { return &v[i * cols]; }
};

inline Matrix load(const std::string& path) {
  std::ifstream f(path, std::ios::binary);
  unsigned char pre[10];
  if (!f.read((char*)pre, 10) || std::string(pre, pre + 7) != "\x93NUMPY\x01") die(path + ": not a version 1 .npy");
  std::string head(pre[8] | pre[9] << 8, 0);
  f.read(head.data(), head.size());
  Matrix m;
  size_t at = head.find("'shape'");
  if (head.find("'<f8'") == head.npos || head.find("False") == head.npos || at == head.npos ||
      sscanf(&head[at], "'shape': (%zu, %zu)", &m.rows, &m.cols) != 2)
    die(path + ": want a C-order <f8 matrix");
  m.v.resize(m.rows * m.cols);
  if (!f.read((char*)m.v.data(), m.v.size() * 8)) die(path + ": truncated");
  return m;
}

inline size_t env(const char* name, size_t fallback) {
  const char* s = getenv(name);
  return s && atol(s) > 0 ? atol(s) : fallback;
}

template <class F> double timed(F f, clockid_t clock = CLOCK_PROCESS_CPUTIME_ID) {
  timespec a, b;
  clock_gettime(clock, &a);
  f();
  clock_gettime(clock, &b);
  return b.tv_sec - a.tv_sec + (b.tv_nsec - a.tv_nsec) * 1e-9;
}

template <class F> double best(size_t reps, F f) {
  double t = INFINITY;
  while (reps--) t = std::min(t, timed(f));
  return t;
}

inline size_t heap() {
  auto m = mallinfo2();
  return m.uordblks + m.hblkhd;
}

template <int D> double dist2(const double* a, const double* b) {
  double s = 0;
  for (int j = 0; j < D; j++) s += (a[j] - b[j]) * (a[j] - b[j]);
  return s;
}

// A private folder for index files, removed with its owner.
struct Scratch {
  std::string dir = std::filesystem::temp_directory_path() / "peerXXXXXX";
  Scratch() { if (!mkdtemp(dir.data())) die("cannot create " + dir); }
  ~Scratch() { std::filesystem::remove_all(dir); }
  size_t bytes() const {
    size_t n = 0;
    for (auto& e : std::filesystem::directory_iterator(dir)) n += e.file_size();
    return n;
  }
};

// A Peer<D> builds its index in its constructor and offers: name, onDisk, hasWindow,
// bytes(heapGrowth), window(lowsThenHighs, visit(id)) and knn(q) -> K-th squared distance.
template <class Peer> void measure(const Matrix& pts, const Matrix& wins, const Matrix& qs) {
  const size_t reps = env("REPS", 3), buildReps = env("BUILD_REPS", reps), d = pts.cols;
  std::unique_ptr<Peer> peer;
  double build = INFINITY;
  size_t bytes = 0;
  for (size_t r = 0; r < buildReps; r++) {
    peer.reset();
    size_t before = heap();
    build = std::min(build, timed([&] { peer = std::make_unique<Peer>(pts); }));
    bytes = peer->bytes(heap() - before);
  }
  printf(R"({"peer":"%s","n":%zu,"d":%zu,"build_s":%.4f,"build_reps":%zu,"%s_bytes":%zu)", Peer::name, pts.rows, d,
         build, buildReps, Peer::onDisk ? "file" : "heap", bytes);

  if constexpr (Peer::hasWindow) {
    size_t q = std::min(wins.rows, env("Q", wins.rows)), hits = 0, sum = 0, wrong = 0, wrongSum = 0;
    for (size_t i = 0; i < q; i++)  // Untimed: warms caches and checks each hit in float64.
      peer->window(wins[i], [&](size_t id) {
        bool in = true;
        for (size_t j = 0; j < d; j++) in &= wins[i][j] <= pts[id][j] && pts[id][j] <= wins[i][d + j];
        if (!in) wrong++, wrongSum += id;
      });
    double t = best(reps, [&] {
      hits = sum = 0;
      for (size_t i = 0; i < q; i++) peer->window(wins[i], [&](size_t id) { hits++, sum += id; });
    });
    printf(R"(,"windows":%zu,"window_us":%.3f,"window_hits":%zu,"window_id_sum":%zu,"false_hits":%zu)", q,
           t / q * 1e6, hits - wrong, sum - wrongSum, wrong);
  }

  size_t q = std::min(qs.rows, env("Q", qs.rows));
  double sum = 0, t = best(reps, [&] {
    sum = 0;
    for (size_t i = 0; i < q; i++) sum += std::sqrt(peer->knn(qs[i]));
  });
  printf(R"(,"queries":%zu,"knn10_us":%.3f,"knn_checksum":%.9f})" "\n", q, t / q * 1e6, sum);
}

template <template <int> class Peer> int run(int argc, char** argv) {
  if (argc != 4) die("usage: driver points.npy windows.npy queries.npy");
  Matrix pts = load(argv[1]), wins = load(argv[2]), qs = load(argv[3]);
  if (wins.cols != 2 * pts.cols || qs.cols != pts.cols || pts.rows < K) die("shapes do not fit");
  switch (pts.cols) {
    case 2: measure<Peer<2>>(pts, wins, qs); break;
    case 3: measure<Peer<3>>(pts, wins, qs); break;
    case 4: measure<Peer<4>>(pts, wins, qs); break;
    case 5: measure<Peer<5>>(pts, wins, qs); break;
    case 6: measure<Peer<6>>(pts, wins, qs); break;
    case 8: measure<Peer<8>>(pts, wins, qs); break;
    case 15: measure<Peer<15>>(pts, wins, qs); break;
    default: die("d must be 2 to 6, 8 or 15");
  }
  return 0;
}
