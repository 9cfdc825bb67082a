"""Times SciPy's cKDTree from two .npy files to the k nearest of each query, on all cores.

Usage: ckdtree.py points.npy queries.npy K euclidean|manhattan|chebyshev PERIOD

A PERIOD above 0 makes every axis wrap round. It prints the seconds, without those
that Python takes to start, then the number of results and the sum of their distances.
"""

import sys
import time

import numpy
from scipy.spatial import cKDTree

points, queries, k, metric, period = sys.argv[1:]
power = {"manhattan": 1, "euclidean": 2, "chebyshev": numpy.inf}[metric]

start = time.perf_counter()
tree = cKDTree(numpy.load(points), boxsize=float(period) or None)
distances, _ = tree.query(numpy.load(queries), int(k), p=power, workers=-1)
print(time.perf_counter() - start, distances.size, float(distances.sum()))
