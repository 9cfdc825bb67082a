"""Times rtq_spark beside one rtq on the same cores, for a table of points and for ten copies of it side by side.

    .ci/spark measure POINTS.csv.gz

Each builds an index from Parquet, and writes as Parquet the 10 nearest to a fifth of the points, moved a little and shuffled.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from pyspark.sql import SparkSession

import rtq_spark


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(spark: SparkSession, source: pa.Table, copies: int, folder: Path) -> str:
    names, random = source.column_names, np.random.default_rng(1)
    one = np.column_stack(source.columns)
    points = np.concatenate([one + np.eye(len(names))[0] * np.ptp(one[:, 0]) * i for i in range(copies)])
    places = random.choice(points, len(points) // 5, replace=False)
    places += random.normal(size=places.shape) * np.ptp(one, axis=0) / 1000
    data, queries, shards = (str(folder / name) for name in ("points.parquet", "queries.parquet", "shards"))
    pq.write_table(pa.table([*points.T, np.arange(len(points))], [*names, "id"]), data, row_group_size=1 << 16)
    pq.write_table(pa.table([*places.T, np.arange(len(places))], [*names, "n"]), queries, row_group_size=1 << 15)

    def rtq(*args: str | Path) -> None:
        subprocess.run(["rtq", *args], check=True, capture_output=True)

    def join(report: rtq_spark.Report) -> None:
        rtq_spark.nearest(spark.read.parquet(queries), shards, carry=["n"], report=report).write.parquet(str(folder / "found"))

    report = rtq_spark.Report(spark)
    times = [
        seconds(partial(rtq, "build", folder / "one.rtq", data, "--columns", ",".join(names))),
        seconds(partial(rtq_spark.build, spark.read.parquet(data), shards, columns=names, shards=16)),
        seconds(partial(rtq, "nearest", folder / "one.rtq", "--queries", queries, "--carry=n", "-o", folder / "one.parquet")),
        seconds(partial(join, report)),
    ]
    sizes = [path.stat().st_size for path in Path(shards).glob("part-*.rtq")]
    cells = [len(points), len(places), *(f"{t:.2f}" for t in times), f"{max(sizes) / np.mean(sizes):.2f}", f"{report.mean_shards:.3f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main(path: str) -> None:
    source, start = pyarrow.csv.read_csv(path), time.perf_counter()
    spark = SparkSession.builder.getOrCreate()
    with tempfile.TemporaryDirectory() as folder:
        measure(spark, source.slice(0, 5000), 1, Path(folder))
    print(f"Spark took {time.perf_counter() - start:.0f} s to start and to run both jobs on 5,000 points. After that, in seconds:\n")
    print(
        "| Points | Queries | Build: rtq | Spark | Join: rtq | Spark | Largest shard over mean | Shards for a query |\n" + "|--:" * 8 + "|"
    )
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            print(measure(spark, source, copies, Path(folder)), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
