"""Holds rtq_spark to the answers of one rtq on one index. .ci/spark runs these tests, with rtq on the PATH.

WithoutSpark runs the tasks in this process. OnSpark runs the same cases, and more, on two executor processes.
"""

import datetime
import decimal
import io
import os
import struct
import subprocess
import tempfile
import threading
import time
import unittest
from collections import Counter
from contextlib import redirect_stderr
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyspark.sql import SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

import rtq_spark


def clusters(n, seed):
    """Places on a coarse grid, so that many tie: near a pole, across the antimeridian, and a fifth of them at one spot."""
    random = np.random.default_rng(seed)
    centres = np.array([[179.5, -17, 1], [4, 50, 0.2], [-74, 40, 3], [0, 89, 20], [10, 10, 0]])[random.integers(5, size=n)]
    lon, lat = (centres[:, :2] + centres[:, 2:] * random.normal(size=(n, 2))).round(1).T
    return {"lon": ((lon + 180) % 360 - 180).round(1), "lat": np.minimum(lat, 90)}


def outlines(n, seed):
    """WKB of triangles and of lines, which overlap."""
    random = np.random.default_rng(seed)
    corners = (random.integers(200, size=(n, 1, 2)) + random.integers(9, size=(n, 3, 2)) + [[0, 0], [9, 0], [0, 9]]).astype("<f8")
    triangle, line = struct.pack("<BIII", 1, 3, 1, 4), struct.pack("<BII", 1, 2, 3)
    return [triangle + c.tobytes() + c[0].tobytes() if i % 2 else line + c.tobytes() for i, c in enumerate(corners)]


def rows_of(table):
    return Counter(zip(*(map(str, column.to_pylist()) for column in table.columns), strict=True))


class Cases:
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.shards = str(self.folder / "shards")

    def save(self, name, columns):
        pq.write_table(pa.table(columns), self.folder / name, row_group_size=1000)
        return self.folder / name

    def build(self, columns, /, *flags, **options):
        """Builds the shards, and one index of the same rows."""
        data = self.save("data.parquet", columns)
        subprocess.run(["rtq", "build", self.folder / "one.rtq", data, *flags], check=True, capture_output=True)
        sizes = rtq_spark.build(self.read(data), self.shards, **options).toArrow()["records"].to_pylist()
        self.assertEqual(sum(sizes), pq.read_metadata(data).num_rows)
        return sizes

    def assertSame(self, found, command, queries, *flags):
        one = self.folder / "one.parquet"
        subprocess.run(["rtq", command, self.folder / "one.rtq", "--queries", queries, "-o", one, *flags], check=True, capture_output=True)
        want = pq.read_table(one).drop_columns("query")
        self.assertEqual(found.column_names, want.column_names)
        self.assertGreater(len(want), 0)
        got, want = rows_of(found), rows_of(want)
        self.assertEqual((list(got - want)[:3], list(want - got)[:3]), ([], []))

    def check(self, command, queries, **options):
        path = self.save("queries.parquet", queries)
        flags = [f"-k{value}" if name == "k" else f"--{name}={value}" for name, value in options.items()]
        found = getattr(rtq_spark, command)(self.read(path), self.shards, carry=["name"], **options).toArrow()
        self.assertSame(found, command, path, "--carry=name", *flags)

    def test_points(self):
        n = 6000
        columns = clusters(n, 1) | {
            "id": np.random.default_rng(1).permutation(n),
            "name": [f"p{i}" for i in range(n)],
            "distance": np.arange(n),
        }
        sizes = self.build(columns, "--columns=lon,lat", columns=["lon", "lat"], shards=7)
        self.assertEqual(len(sizes), 7)
        self.assertLess(max(sizes), 1.5 * n / 7)
        places = {axis: np.append(values, [-100, 0]) for axis, values in clusters(200, 2).items()}
        queries = {"name": [f"q{i}" for i in range(202)], "latitude": np.maximum(places["lat"], -90), "longitude": places["lon"]}
        self.check("nearest", queries, k=10, metric="great-circle")
        self.check("within", queries, radius="12km", metric="great-circle")
        boxes = {"west": places["lon"] - 0.1, "south": places["lat"] - 0.1, "east": places["lon"], "north": places["lat"] + 0.1}
        self.check("window", boxes | {"name": queries["name"]})
        if isinstance(self, WithoutSpark):
            self.check("nearest", queries, k=1)
            self.check(
                "nearest", {name: values[:9] for name, values in queries.items()}, k=2000, metric="chebyshev"
            )  # more than a shard has
            self.check("within", queries, radius=0)
            self.check("within", queries, radius=0.2, metric="manhattan")

    def test_shapes(self):
        columns = {"id": np.arange(1500), "kind": np.arange(1500) / 7, "geometry": outlines(1500, 1)}
        self.build(columns, "--columns=geometry", columns=["geometry"], shards=4)
        names, x = [f"q{i}" for i in range(100)], np.arange(100) * 2.5
        self.check("nearest", {"name": names, "x": x, "y": x[::-1]}, k=3)
        self.check("window", {"name": names, "geometry": outlines(100, 2)}, relation="interiors")
        if isinstance(self, WithoutSpark):
            path = self.save("places.parquet", {"x": x, "y": x})
            found = rtq_spark.nearest(self.read(path), self.shards, geometry=False).toArrow()
            self.assertSame(found, "nearest", path, "--select=query,id,kind,distance")
            self.check("window", {"name": names, "x": x, "y": x[::-1]})
            self.check("nearest", {"name": names, "geometry": outlines(100, 2)}, k=5)
            self.check("within", {"name": names, "geometry": outlines(100, 2)}, radius=3)

    def test_columns_keep_their_values_and_types(self):
        noon = datetime.datetime(2021, 3, 4, 12, 0, 0, 500, tzinfo=datetime.UTC)
        columns = {
            "plate": ["007", "7", "van-a", "18446744073709551616"],
            "zip": ["1,200", "12", None, "NA"],
            "stamp": ["2021-03-04T05:06:07Z", "2021-03-04T05:06:00.5Z", "2021-03-04", None],
            "size": [1.0, float("nan"), float("inf"), 1e300],
            "small": pa.array([0.1, 2, None, 3], "float32"),
            "price": pa.array(
                [decimal.Decimal(x) for x in ("0.1", "2", "12345678901234567.000000000000000001", "-3")], pa.decimal128(38, 18)
            ),
            "when": [noon, None, noon, noon],
            "day": [None, noon.date(), noon.date(), noon.date()],
            "ok": [True, False, None, True],
        }
        data = self.save("data.parquet", columns | {"x": [0, 1, 2, 3]})
        rtq_spark.build(self.read(data), self.shards, columns=["x"], id="plate", shards=4)
        queries = self.read(self.save("queries.parquet", {"x": [0.5], "tags": [[1, 2]]}))
        found = rtq_spark.nearest(queries, self.shards, k=4, carry=["all"], columns=["x"]).toArrow()
        self.assertEqual(found.column_names[:4], ["x_2", "tags", "id", "x"])
        self.assertEqual(found["tags"].to_pylist(), [[1, 2]] * 4)
        found = found.drop_columns(["x_2", "tags", "x", "distance"])
        self.assertEqual(rows_of(found), rows_of(pa.table(columns)))
        self.assertEqual(found.schema.types, pa.table(columns).schema.types)

    def test_a_failed_build_says_why_and_leaves_nothing(self):
        x = np.arange(40_000.0)
        x[12_345] = np.nan
        data = self.read(self.save("data.parquet", {"id": np.arange(len(x)), "x": x}))
        with self.assertRaisesRegex(rtq_spark.RtqError, 'rtq: .*column "x"'):
            rtq_spark.build(data, self.shards, columns=["x"], shards=2)
        self.assertEqual(os.listdir(self.shards), [])
        with self.assertRaisesRegex(rtq_spark.RtqError, "no build has completed"):
            rtq_spark.window(data, self.shards)


class Frame:
    """As much of a DataFrame as rtq_spark uses. Like a cluster at its worst, it runs every task twice."""

    context = SimpleNamespace(defaultParallelism=2, accumulator=lambda zero, _: SimpleNamespace(value=zero, add=zero.update))
    sparkSession = SimpleNamespace(sparkContext=context, createDataFrame=lambda table: Frame([table.to_batches()]))

    def __init__(self, partitions):
        self.partitions = partitions

    columns = property(lambda self: self.toArrow().column_names)
    schema = property(lambda self: from_arrow_schema(self.toArrow().schema))

    def toArrow(self):
        return pa.Table.from_batches([batch for partition in self.partitions for batch in partition])

    def inputFiles(self):
        return []

    def count(self):
        return len(self.toArrow())

    def collect(self):
        return [SimpleNamespace(**row) for partition in self.partitions for batch in partition for row in batch.to_pylist()]

    def sample(self, fraction, seed):
        return Frame([self.toArrow().filter(np.random.default_rng(seed).random(self.count()) < fraction).to_batches()])

    def repartition(self, count):
        return Frame([self.toArrow().to_batches()])

    def repartitionById(self, count, column):
        return Frame([self.toArrow().filter(pc.field(column) == i).to_batches() for i in range(count)])

    def mapInArrow(self, task, schema):
        return Frame([[list(task(iter(partition))) for _ in range(2)][1] for partition in self.partitions])


class WithoutSpark(Cases, unittest.TestCase):
    def read(self, path):
        batches = pq.read_table(path).to_batches(700)
        return Frame([batches[::2], batches[1::2]])

    def test_text_keys_break_ties_as_in_one_index(self):
        keys = [f"{i}" if i % 3 else f"0{i}" if i % 2 else f"é{i}" for i in range(900)]
        self.build(clusters(900, 3) | {"key": keys}, "--columns=lon,lat", "--id=key", columns=["lon", "lat"], id="key", shards=12)
        self.check("nearest", clusters(50, 4) | {"name": [f"q{i}" for i in range(50)]}, k=150)

    def test_a_query_goes_to_few_shards(self):
        points = dict(zip("xyz", np.random.default_rng(1).normal(size=(3, 40_000)), strict=True))
        self.build(points | {"id": np.arange(40_000)}, columns=list("xyz"), shards=5)
        report = rtq_spark.Report(Frame.sparkSession)
        queries = self.read(self.save("queries.parquet", {axis: values[:500] for axis, values in points.items()}))
        self.assertEqual(rtq_spark.nearest(queries, self.shards, k=1, report=report).count(), 500)
        self.assertTrue(1 <= report.mean_shards < 1.2, report.mean_shards)

    def test_fill_values_hide_no_neighbours(self):
        columns = clusters(3000, 5) | {"id": np.arange(3000)}
        columns["lat"][::97] = 999
        self.build(columns, "--columns=lon,lat", columns=["lon", "lat"], shards=5)
        self.check("nearest", clusters(300, 6) | {"name": [f"q{i}" for i in range(300)]}, k=4, metric="great-circle")

    def test_only_force_replaces_shards(self):
        self.build({"id": [1, 2, 3], "x": [1, 2, 3]}, columns=["x"], shards=3)
        smaller = self.read(self.save("smaller.parquet", {"id": [1], "x": [1]}))
        with self.assertRaisesRegex(rtq_spark.RtqError, "--force"):
            rtq_spark.build(smaller, self.shards)
        with self.assertRaisesRegex(rtq_spark.RtqError, "cannot run no-rtq"):
            rtq_spark.build(smaller, self.shards, force=True, rtq="no-rtq")
        self.assertEqual(len(os.listdir(self.shards)), 5)
        rtq_spark.build(smaller, self.shards, force=True)
        self.assertEqual(sorted(os.listdir(self.shards)), ["part-00000.rtq", "routes.index", "shards.json"])


class OnSpark(Cases, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        if "spark.driver.bindAddress=127.0.0.1" not in os.environ.get("PYSPARK_SUBMIT_ARGS", ""):
            raise RuntimeError("run these tests with .ci/spark, which keeps Spark on loopback")
        cls.spark = SparkSession.builder.getOrCreate()
        cls.addClassCleanup(cls.spark.stop)

    def read(self, path):
        return self.spark.read.parquet(str(path))

    def script(self, *args):
        with redirect_stderr(io.StringIO()) as said:
            return rtq_spark.main([str(arg) for arg in args]), said.getvalue()

    def killing_rtq(self, name, pattern):
        """An rtq whose executor is killed on the first command that matches. That rtq then runs on, as an orphan."""
        program, waiting = self.folder / name, self.folder / f"{name}.pid"
        program.write_text(f"""#!/bin/sh
case "$*" in {pattern}) ln -s $$ {waiting} 2>/dev/null && until [ -e {program}.killed ]; do sleep 0.1; done;; esac
exec rtq "$@"
""")
        program.chmod(0o755)

        def kill():
            while program.exists() and not waiting.is_symlink():
                time.sleep(0.1)
            ours = psutil.Process().children(recursive=True)
            ancestors = [p for p in psutil.Process(int(os.readlink(waiting))).parents() if p in ours]
            next(p for p in ancestors if "CoarseGrainedExecutorBackend" in " ".join(p.cmdline())).kill()
            Path(f"{program}.killed").touch()

        threading.Thread(target=kill, daemon=True).start()
        return program

    def test_the_script_survives_killed_executors(self):
        # The files differ in size, so that Spark does not read them in the order in which rtq numbers their rows.
        (self.folder / "parts").mkdir()
        parts = [self.save(f"parts/{i}.parquet", clusters(n, i)) for i, n in enumerate([500, 4000, 1500])]
        subprocess.run(["rtq", "build", self.folder / "one.rtq", *parts], check=True, capture_output=True)
        rtq = self.killing_rtq("building", '"curve sections"*')
        status, said = self.script("build", self.folder / "parts", self.shards, "--columns=lon,lat", "--shards=4", "--rtq", rtq)
        self.assertEqual(status, 0, said)
        self.assertIn("6000 records in 4 shards", said)
        self.assertEqual(len(os.listdir(self.shards)), 6)

        queries, output = self.save("queries.parquet", clusters(500, 9) | {"n": np.arange(500)}), self.folder / "found"
        rtq = self.killing_rtq("joining", "nearest*part-*")
        status, said = self.script("nearest", self.shards, "--queries", queries, "-k3", "--carry=n", "-o", output, "--rtq", rtq)
        self.assertEqual(status, 0, said)
        self.assertRegex(said, r"a query went to 1\.\d+ shards")
        self.assertSame(pq.read_table(output), "nearest", queries, "-k3", "--carry=n")
        self.assertEqual(len(list(self.folder.glob("*.killed"))), 2)

        status, said = self.script("nearest", self.shards, "--queries", queries, "--metric=taxi", "-o", self.folder / "none")
        self.assertEqual(status, 1)
        self.assertRegex(said, r"\Artq_spark: rtq: .*taxi.*\n\Z")
        self.assertFalse((self.folder / "none/_SUCCESS").exists())

    def test_spark_opens_every_type_of_an_export(self):
        source, one, path = self.folder / "a.jsonl", self.folder / "one.rtq", self.folder / "a.parquet"
        fine = "1970-01-01T00:00:01.000002003Z"
        row = '{"id":%d,"x":1,"t":"%s","price":1.50,"ragged":%s,"ok":true,"day":"2021-03-04","fine":"%s","tags":[1],"none":null}\n'
        source.write_text(row % (2**64 - 1, fine, "1.10", fine) + row % (1, fine, "1.1", fine))
        subprocess.run(["rtq", "build", one, source, "--columns=x,t"], check=True, capture_output=True)
        for flags in ([], ["--typed"], ["--format=geoparquet"]):
            subprocess.run(["rtq", "export", one, "-o", path, "--microseconds", *flags], check=True, capture_output=True)
            found = self.read(path).toArrow()
            self.assertEqual(sorted(found["id"].to_pylist()), [1, 2**64 - 1])
            self.assertEqual(found["t"][0].value, 1_000_002)

    def test_spark_and_rtq_read_each_other(self):
        n, one = 40_000, self.folder / "one.rtq"
        random = np.random.default_rng(1)
        columns = {"lon": random.uniform(0, 80, n), "lat": random.uniform(0, 80, n), "zone": np.arange(n) % 3}
        columns |= {"name": [f'say "{i}", \\ twice' for i in range(n)], "id": np.arange(n)}
        table = self.read(self.save("data.parquet", columns))
        for form in ("csv", "parquet"):
            table.write.partitionBy("zone").option("header", True).format(form).save(str(self.folder / form))
            subprocess.run(["rtq", "build", one, self.folder / form, "--columns=lon,lat", "--force"], check=True, capture_output=True)
            for name, where in {"parquet": "lon < 9 and lat < 9", "geoparquet": "bbox.xmin < 9 and bbox.ymin < 9"}.items():
                path = self.folder / f"{name}.out"
                subprocess.run(
                    ["rtq", "export", one, "-o", path, "--format", name, "--row-group-size=1000"], check=True, capture_output=True
                )
                part = self.read(path).select(*columns).where(where)
                want = pa.table(columns).filter((columns["lon"] < 9) & (columns["lat"] < 9))
                self.assertEqual(Counter(tuple(map(str, row)) for row in part.collect()), rows_of(want))
                scan = part._jdf.queryExecution().executedPlan().collectLeaves().head()
                self.assertLessEqual(scan.metrics().apply("numOutputRows").value(), 3000)


if __name__ == "__main__":
    unittest.main(warnings="ignore")  # PySpark leaves its sockets to the collector
