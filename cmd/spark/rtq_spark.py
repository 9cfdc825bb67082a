"""Build and join hortree indexes on Apache Spark. docs/spark.md is the manual.

Spark moves the rows, and rtq searches them. `build` cuts a table into shards along the curve, each an ordinary index.
`nearest`, `within` and `window` send each query only to the shards that could answer it, which an index of the shards'
boxes tells. Rows travel as Arrow batches, each one value to Spark's shuffle, and reach rtq as Parquet.
"""

import argparse
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, chain, count
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any, TypedDict, Unpack
from urllib.parse import unquote, urlparse

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray
from py4j.protocol import Py4JJavaError
from pyspark import Accumulator, AccumulatorParam, TaskContext, cloudpickle
from pyspark.errors import AnalysisException, PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema

__all__ = ["Report", "RtqError", "build", "nearest", "window", "within"]
cloudpickle.register_pickle_by_value(sys.modules[__name__])  # so that executors need no copy of this file

LIST, ROUTES = "shards.json", "routes.index"
SHARD_ROWS = 50_000_000  # by default
SAMPLE_ROWS = 1000  # for each shard, whose size then has a standard deviation of 3%
CHUNK_ROWS, CHUNK_BYTES = 1 << 20, 64 << 20  # the most that one run of rtq is given
PARCEL_BYTES = 4 << 20
PARCELS = "task int, shard int, rows binary"
DEGREE = 6371008.8 * math.pi / 180
METRES = {"": 1, "m": 1, "km": 1e3, "mi": 1609.344, "nmi": 1852, "deg": DEGREE, "arcmin": DEGREE / 60, "arcsec": DEGREE / 3600}

Batches = Iterable[pa.RecordBatch]
Numbers = NDArray[np.int64]


class RtqError(Exception):
    """A failure of rtq, with its message, or a request that cannot be met."""


class _Sum(AccumulatorParam[Counter[str]]):
    def zero(self, value: Counter[str]) -> Counter[str]:
        return Counter(queries=0, visits=0)

    def addInPlace(self, value1: Counter[str], value2: Counter[str]) -> Counter[str]:
        value1.update({key: n for key, n in value2.items() if key in value1 or len(value1) < 20})
        return value1


class Report:
    """What the tasks of a job tell, once it has run."""

    def __init__(self, spark: SparkSession) -> None:
        self._sums = spark.sparkContext.accumulator(Counter(queries=0, visits=0), _Sum())

    @property
    def mean_shards(self) -> float:
        """The mean number of shards that a query went to."""
        return self._sums.value["visits"] / max(self._sums.value["queries"], 1)

    @property
    def notes(self) -> list[str]:
        """rtq's notes and warnings, each once."""
        return [key for key in self._sums.value if key.startswith("rtq:")]


@dataclass(frozen=True)
class _Rtq:
    """How a task runs rtq."""

    program: str
    metadata: dict[bytes, bytes] = field(default_factory=dict)  # of the input's files, which Spark drops
    sums: Accumulator[Counter[str]] | None = None

    def tell(self, counts: dict[str, int]) -> None:
        if self.sums is not None:
            self.sums.add(Counter(counts))

    def run(self, *args: str | Path, quiet: bool = False, to: Path | None = None) -> bytes:
        task = TaskContext.get()
        env = os.environ | ({"GOMAXPROCS": str(task.cpus())} if task else {}) | ({"TMPDIR": str(to.parent)} if to else {})
        try:
            with to.open("wb") if to else nullcontext(PIPE) as out:
                done = subprocess.run([self.program, *args], stdin=DEVNULL, stdout=out, stderr=PIPE, env=env, check=False)
        except OSError as error:
            raise RtqError(f"cannot run {self.program}, which the driver and every executor need: {error.strerror}") from None
        said = re.sub(r"\S*batch-\w+\.parquet", "a batch of rows", done.stderr.decode(errors="replace"))
        lines = [line for line in said.splitlines() if not line.startswith("See '")]
        if done.returncode != 0:
            raise RtqError(lines[-1] if done.returncode in (1, 2) and lines else f"rtq ended with {done.returncode}: {lines[:3]}")
        self.tell({} if quiet else {line: 1 for line in lines if not re.match(r"rtq: (built |.*: rtq compact )", line)})
        return done.stdout

    @contextmanager
    def file(self, tables: Iterable[pa.Table] = ()) -> Iterator[Path]:
        """A temporary Parquet file of the tables, in a folder that Spark clears after a lost executor."""
        with tempfile.TemporaryDirectory(dir=os.environ.get("SPARK_LOCAL_DIRS", "").split(",")[0] or None) as folder:
            path, writer = Path(folder, f"batch-{uuid.uuid4().hex}.parquet"), None
            for table in tables:
                writer = writer or pq.ParquetWriter(path, table.schema, compression="none", use_dictionary=False, store_schema=False)
                writer.write_table(table, row_group_size=1 << 16)
            if writer:
                writer.add_key_value_metadata(self.metadata)
                writer.close()
            yield path

    def output(self, *args: str | Path, quiet: bool = False) -> Iterator[pa.Table]:
        """The rows that a command writes, in one table or more."""
        with self.file() as path:
            self.run(*args, "--format=parquet", "--typed=false", "--microseconds", "--row-group-size=131072", quiet=quiet, to=path)
            with pq.ParquetFile(path, arrow_extensions_enabled=False) as file:
                for group in range(file.num_row_groups):
                    yield file.read_row_group(group, use_threads=False)
                if file.num_row_groups == 0:
                    yield file.schema_arrow.empty_table()


def _connect(program: str, table: DataFrame, report: Report | None) -> _Rtq:
    """Keeps what GeoParquet and rtq's own files say of their columns, if the table is such files, and local."""
    metadata = {}
    for url in map(urlparse, sorted(table.inputFiles())[:1]):
        if url.scheme == "file" and url.path.endswith("parquet"):
            stored = pq.read_metadata(unquote(url.path)).metadata or {}
            metadata = {key: value for key, value in stored.items() if key == b"geo" or key.startswith(b"hortree.")}
    return _Rtq(os.path.abspath(program) if os.sep in program else program, metadata, report._sums if report else None)


# Moving rows


def _chunks(batches: Batches, rows: int = CHUNK_ROWS) -> Iterator[pa.Table]:
    held, length, size = [], 0, 0
    for batch in (b.slice(start, rows) for b in batches for start in range(0, len(b), rows)):
        held.append(batch)
        length, size = length + len(batch), size + batch.nbytes
        if length >= rows or size >= CHUNK_BYTES:
            yield pa.Table.from_batches(held)
            held, length, size = [], 0, 0
    if held:
        yield pa.Table.from_batches(held)


def _by_shard(rows: Numbers, shards: Numbers) -> Iterator[tuple[int, Numbers]]:
    order = np.argsort(shards, kind="stable")
    numbers, starts = np.unique(shards[order], return_index=True)
    return zip(numbers.tolist(), np.split(rows[order], starts[1:]), strict=False)


def _pack(table: pa.Table, rows: Numbers, shards: Numbers, slices: int = 1) -> Iterator[pa.RecordBatch]:
    """Parcels that take each of the rows to its shard, for which there are so many tasks."""
    context, table = TaskContext.get(), table.combine_chunks()
    for shard, taken in _by_shard(rows, shards):
        task = shard * slices + (context.partitionId() if context else 0) % slices
        for batch in table.take(taken).to_batches(max(1, PARCEL_BYTES * len(table) // max(table.nbytes, 1))):
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, batch.schema) as stream:
                stream.write_batch(batch)
            yield pa.record_batch(
                [pa.array([task], "int32"), pa.array([shard], "int32"), [sink.getvalue().to_pybytes()]], ["task", "shard", "rows"]
            )


def _shuffle(table: DataFrame, send: Callable[[Batches], Batches], tasks: int) -> DataFrame:
    return table.mapInArrow(send, PARCELS).repartitionById(tasks, "task")


def _unpack(parcels: Batches) -> Iterator[tuple[int, Batches]]:
    """A task's one shard and all its rows, or nothing if it has none."""
    rest = ((p["shard"][i].as_py(), p["rows"][i].as_buffer()) for p in parcels for i in range(len(p)))
    for shard, first in rest:
        yield shard, (batch for part in chain([first], (rows for _, rows in rest)) for batch in pa.ipc.open_stream(part))


def _id_numbers(ids: pa.ChunkedArray) -> NDArray[np.uint64]:
    """The numbers by which rtq breaks ties: an id itself, or the FNV-1a hash of a text key with its top bit set."""
    if pa.types.is_integer(ids.type):
        return np.asarray(ids.to_numpy(), dtype=np.uint64)
    keys = ids.cast(pa.large_string()).combine_chunks().fill_null("")
    starts = np.frombuffer(keys.buffers()[1], np.int64)[keys.offset :][: len(keys) + 1]
    text, lengths = np.frombuffer(keys.buffers()[2] or b"", np.uint8), np.diff(starts)
    numbers = np.full(len(keys), 14695981039346656037, np.uint64)
    for i in range(lengths.max(initial=0)):
        numbers[lengths > i] = (numbers[lengths > i] ^ text[starts[:-1][lengths > i] + i]) * np.uint64(1099511628211)
    numbers |= np.uint64(1 << 63)
    fits = pc.less_equal(pc.utf8_lpad(keys, 20, "0"), str(2**64 - 1))
    plain = pc.and_(pc.match_substring_regex(keys, r"\A(0|[1-9][0-9]{0,19})\z"), fits)
    numbers[plain.to_numpy(zero_copy_only=False)] = keys.filter(plain).cast(pa.uint64()).to_numpy()
    return numbers


# Building


@dataclass(frozen=True)
class _Build:
    """The tasks of a build. They write only to a folder of its own, under names that no other attempt has."""

    rtq: _Rtq
    staging: Path
    id: str
    columns: Sequence[str]
    reading: Sequence[str]  # the flags that say so
    layout: Sequence[str]

    def index(self, tables: Iterable[pa.Table]) -> tuple[Path, dict[str, Any]]:
        path = self.staging / f"{uuid.uuid4().hex}.rtq"
        with self.rtq.file(tables) as rows:
            self.rtq.run("build", path, rows, *self.reading, *self.layout)
        return path, json.loads(self.rtq.run("info", path, "--json"))

    def positions(self, sample: str | Path, table: pa.Table) -> tuple[Numbers, Numbers]:
        """Each row's position on the curve, and 32 bits that share out equal points, alike in every attempt."""
        if self.columns and set(self.columns) <= set(table.column_names):
            table = table.select(list({*self.columns, self.id}))
        with self.rtq.file([table]) as rows:
            positions = np.frombuffer(self.rtq.run("curve", "position", sample, rows, "--binary", *self.reading, quiet=True), "<i8")
        return positions, (_id_numbers(table[self.id]) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)).astype(np.int64)

    def plan(self, shards: int, batches: Batches) -> Batches:
        """From a sample: the curve, where to cut it, and the columns that results have."""
        tables = list(_chunks(batches))
        if tables:
            table, (path, info) = pa.concat_tables(tables), self.index(tables)
            keys = np.array(self.positions(path, table)).T
            cuts = keys[np.lexsort(keys.T[::-1])][np.arange(1, shards) * len(keys) // shards]
            fields = list(next(self.rtq.output("export", path, quiet=True)).schema)
            own = {f.name: f.type for f in table.flatten().schema}
            kept = list(info["kept"] or [])
            first = len(fields) - len(kept) - (2 if info["holds"] == "shapes" else 0)
            for i, name in [(0, self.id), *enumerate(kept, first)]:  # what rtq has as text gets its type back
                kind = own.get(name, pa.string())
                fields[i] = fields[i].with_type(pa.string() if pa.types.is_nested(kind) or pa.types.is_binary(kind) else kind)
            schema = from_arrow_schema(pa.schema([f.with_nullable(True) for f in fields]), prefer_timestamp_ntz=True)
            yield _message(sample=str(path), info=info, cuts=cuts.tolist(), schema=schema.jsonValue())

    def send(self, sample: str, cuts: Sequence[Sequence[int]], batches: Batches) -> Batches:
        at, shares = np.array(cuts, np.int64).reshape(-1, 2).T

        def key(positions: Numbers, shares: Numbers) -> Numbers:  # compares with the cuts as the pair does
            return (np.searchsorted(at, positions, "left") + np.searchsorted(at, positions, "right")) << 32 | shares

        for table in _chunks(batches):
            shards = np.searchsorted(key(at, shares), key(*self.positions(sample, table)), "right")
            yield from _pack(table, np.arange(len(table)), shards)

    def receive(self, sample: str, parcels: Batches) -> Batches:
        for shard, batches in _unpack(parcels):
            path, info = self.index(_chunks(batches))
            boxes = self.rtq.run("curve", "sections", path, "--along", sample).decode()
            yield _message(shard=shard, path=str(path), info=info, boxes=boxes)

    def publish(self, plan: dict[str, Any], shards: list[dict[str, Any]]) -> None:
        """Gives their names to the attempts that Spark accepted, and writes the list last."""
        folder, boxes, routes = self.staging.parent, self.staging / "boxes.csv", self.staging / ROUTES
        shards.sort(key=lambda shard: shard["shard"])
        kinds = {_kind(info) for info in [plan["info"], *(shard["info"] for shard in shards)]}
        if len(kinds) > 1:
            raise RtqError(f"the rows were read as {' and as '.join(sorted(kinds))}; settle it with --columns or --shapes")
        header = "shard," + shards[0]["boxes"].split("\n")[0]
        rows = [f"{i},{box}" for i, shard in enumerate(shards) for box in shard["boxes"].splitlines()[1:]]
        boxes.write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        bounds = ",".join(str(2 + i) for i in range(rows[0].count(",")))
        self.rtq.run("build", routes, boxes, "--id=shard", f"--boxes={bounds}", "--header=yes", "--delimiter=comma", quiet=True)
        corners = [x for s in shards for x in s["info"]["min"] + s["info"]["max"] if not isinstance(x, str)]
        listing = {
            "shards": [{"file": f"part-{i:05}.rtq", "records": shard["info"]["points"]} for i, shard in enumerate(shards)],
            "holds": plan["info"]["holds"],
            "magnitude": max(map(abs, corners), default=0),
            "schema": plan["schema"],
        }
        with open(self.staging / LIST, "w", encoding="utf-8") as file:
            json.dump(listing, file)
            file.flush()
            os.fsync(file.fileno())
        for old in [folder / LIST, *folder.glob("part-*.rtq")]:
            old.unlink(missing_ok=True)
        for shard, entry in zip(shards, listing["shards"], strict=True):
            os.chmod(shard["path"], os.stat(shard["path"]).st_mode & 0o444)  # the routes would not follow a change
            os.replace(shard["path"], folder / entry["file"])
        routes.replace(folder / ROUTES)
        (self.staging / LIST).replace(folder / LIST)


def _kind(info: dict[str, Any]) -> str:
    axes = [{"lon": "x", "lat": "y"}.get(name, name) for name in info["columns"]]  # a geometry's are named by the size of its numbers
    return f"{info['holds']} on {axes} with the times {info['time_columns']} and the columns {info['kept']}"


def _message(**members: object) -> pa.RecordBatch:
    return pa.record_batch({"json": [json.dumps(members)]})


def _collect(table: DataFrame, task: Callable[[Batches], Batches]) -> list[dict[str, Any]]:
    with _plain_errors():
        return [json.loads(row.json) for row in table.mapInArrow(task, "json string").collect()]


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Takes rtq's message out of the trace in which Spark reports a failed task."""
    try:
        yield
    except (PySparkException, Py4JJavaError) as error:
        if found := re.search(r"^(?:\w+\.)?RtqError: (.*)", str(error), re.MULTILINE):
            raise RtqError(found[1]) from None
        raise


def _numbered(table: DataFrame, name: str) -> DataFrame:
    """Numbers rows as rtq would if the table is Parquet files, and else in their order, with gaps."""
    file, first = _distinct(["file", "first"], table.columns)
    try:
        rows = table.select("*", F.col("_metadata.file_path").alias(file), F.col("_metadata.row_index").alias(name))
    except AnalysisException:
        return table.withColumn(name, F.monotonically_increasing_id())
    files = sorted(rows.groupBy(file).agg(F.max(name) + 1).collect())
    paths, firsts = [path for path, _ in files], list(accumulate((size for _, size in files), initial=0))[:-1]
    offsets = table.sparkSession.createDataFrame(pa.table([pa.array(paths, "string"), pa.array(firsts, "int64")], [file, first]))
    rows = rows.join(F.broadcast(offsets), file)
    return rows.withColumn(name, rows[name] + rows[first]).drop(file, first)


def build(
    table: DataFrame, folder: str, *, columns: Sequence[str] = (), id: str | None = None, shapes: bool = False, scale: str = "auto",
    shards: int | None = None, force: bool = False, rtq: str = "rtq", report: Report | None = None,
) -> DataFrame:  # fmt: skip
    """Cuts a table into indexes in a folder, and returns the file and the number of records of each.

    `columns`, `id`, `shapes`, `scale` and `force` are as in `rtq build`. By default there is a shard for each core, or for each
    50 million rows if those are more.
    """
    spark, home, program = table.sparkSession, Path(folder).resolve(), _connect(rtq, table, report)
    if (home / LIST).exists() and not force:
        raise RtqError(f"{folder} has shards already; --force replaces them")
    if shards is not None and shards < 1:
        raise RtqError("--shards must be 1 or more")
    usual = [f.name for f in table.schema if f.name.lower() == "id" and isinstance(f.dataType, T.IntegralType)]
    id = id or program.metadata.get(b"hortree.id", b"").decode() or next(iter(usual), "none")
    rows = table.count()
    if id == "none":
        id = _distinct(["record"], table.columns)[0]
        table = _numbered(table, id)
    shards = shards or max(spark.sparkContext.defaultParallelism, math.ceil(rows / SHARD_ROWS))
    id = _find(table, id)
    reading, layout = [f"--id={id}", *_list_flag("columns", columns)], [f"--scale={scale}", *(["--shapes"] if shapes else [])]
    job = _Build(program, home / f".build-{uuid.uuid4().hex}", id, columns, reading, layout)
    job.staging.mkdir(parents=True)
    try:
        sample = table.sample(min(1.0, SAMPLE_ROWS * max(shards, 16) / max(rows, 1)), seed=1).repartition(1)
        plans = _collect(sample, partial(job.plan, shards))
        if not plans:
            raise RtqError("the table has no rows")
        parcels = _shuffle(table, partial(job.send, plans[0]["sample"], plans[0]["cuts"]), shards)
        job.publish(plans[0], _collect(parcels, partial(job.receive, plans[0]["sample"])))
    finally:
        shutil.rmtree(job.staging, ignore_errors=True)
    return spark.createDataFrame(pa.Table.from_pylist(json.loads((home / LIST).read_bytes())["shards"]))


# Joining


@dataclass(frozen=True)
class _Join:
    """The tasks of a join."""

    rtq: _Rtq
    folder: Path
    listing: dict[str, Any]
    command: Sequence[str]  # what a shard is asked
    reading: Sequence[str]  # the flags that the routes need too
    k: int = 0
    radius: float | None = None
    carry: Sequence[str] = ()
    schema: pa.Schema = None  # of the results

    def routes(self, queries: pa.Table, *command: str) -> tuple[Numbers, Numbers]:
        """The pairs of a query and a shard that has a box which it finds."""
        shards = len(self.listing["shards"])
        with self.rtq.file([queries]) as file:
            found = self.rtq.output(*command, self.folder / ROUTES, "--queries", file, "--select=query,id", *self.reading, quiet=True)
            pairs = [pc.unique(pc.add(pc.multiply(t["query"], shards), t["id"])).to_numpy() for t in found]
        return np.divmod(pc.unique(np.concatenate(pairs)).to_numpy(), shards)

    def routes_within(self, queries: pa.Table, reach: NDArray[np.float64]) -> tuple[Numbers, Numbers]:
        # A box's distance is rounded otherwise than a record's, so ask for a little more.
        slack = 0.01 if "--metric=great-circle" in self.reading else 1e-12 * self.listing["magnitude"]
        name = _distinct(["reach"], queries.column_names)[0]
        return self.routes(queries.append_column(name, [reach * (1 + 1e-9) + slack]), "within", f"--radius-column={name}")

    def ask(self, shard: int, queries: pa.Table) -> Iterator[pa.Table]:
        with self.rtq.file([queries]) as file:
            yield from self.rtq.output(*self.command, self.folder / self.listing["shards"][shard]["file"], "--queries", file, *self.reading)

    def send(self, slices: int, batches: Batches) -> Batches:
        for queries in _chunks(batches):
            if self.k:
                rows, shards = self.routes(queries, "nearest", "-k1")
            elif self.radius is not None:
                rows, shards = self.routes_within(queries, np.full(len(queries), self.radius))
            else:
                rows, shards = self.routes(queries, "window")
            self.rtq.tell({"queries": len(queries), "visits": len(rows)})
            yield from _pack(queries, rows, shards, slices)

    def receive(self, parcels: Batches) -> Batches:
        for shard, batches in _unpack(parcels):
            for queries in _chunks(batches, max(1, min(CHUNK_ROWS, 2 * CHUNK_ROWS // max(self.k, 1)))):
                queries = queries.combine_chunks()
                if self.k:
                    yield from self.nearest(shard, queries).to_batches(1 << 16)
                else:
                    yield from (b for found in self.ask(shard, queries) for b in self.finish(queries, found).to_batches())

    def nearest(self, home: int, queries: pa.Table) -> pa.Table:
        """The home shard's k-th distance says which others to ask. Storage is shared, so this task asks them itself."""
        results, keys = [], []

        def gather(shard: int, rows: Numbers) -> None:
            asked = queries if shard == home else queries.take(rows)
            for found in self.ask(shard, asked):
                results.append(self.finish(asked, found))
                keys.append((_id_numbers(found["id"]), found["distance"].to_numpy(), rows[found["query"].to_numpy()]))

        def columns() -> list[Any]:
            return [np.concatenate(column) for column in zip(*keys, strict=True)]

        gather(home, np.arange(len(queries)))
        _, distance, query = columns()
        counts, reach = np.bincount(query, minlength=len(queries)), np.full(len(queries), np.inf)
        if counts.max() > self.k:
            raise RtqError("a row of the queries has several points; give each a row of its own")
        reach[counts == self.k] = distance[np.cumsum(counts)[counts == self.k] - 1]
        rows, shards = self.routes_within(queries, reach)
        rows, shards = rows[shards != home], shards[shards != home]
        self.rtq.tell({"visits": len(rows)})
        for shard, taken in _by_shard(rows, shards):
            gather(shard, taken)

        number, distance, query = columns()
        wanted = np.isin(query, rows, invert=True, kind="table")
        rivals = np.flatnonzero(~wanted & (distance <= reach[query]))
        rivals = rivals[np.lexsort((number[rivals], distance[rivals], query[rivals]))]
        wanted[rivals[np.arange(len(rivals)) - np.searchsorted(query[rivals], query[rivals]) < self.k]] = True
        return pa.concat_tables(results).filter(wanted)

    def finish(self, queries: pa.Table, found: pa.Table) -> pa.Table:
        """Puts the carried columns in place of `query`, and gives every shard's results the same types."""
        columns = [queries[name].take(found["query"]) for name in self.carry] + found.columns[1:]
        return pa.table([_cast(column, f.type) for column, f in zip(columns, self.schema, strict=True)], schema=self.schema)


def _cast(column: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray:
    if column.null_count == len(column):
        return pa.nulls(len(column), kind)
    if pa.types.is_timestamp(column.type) and pa.types.is_string(kind):
        return pc.replace_substring_regex(column.cast(kind), r"^(\S+) (.{8})(?:(\.\d*[1-9])|\.)0*Z$", r"\1T\2\3Z")
    if pa.types.is_decimal(kind) or pa.types.is_decimal(column.type) or pa.types.is_integer(column.type) and pa.types.is_floating(kind):
        column = column.cast(pa.string())  # the digits are exact, where arithmetic would round
    return column.cast(kind)


def _distinct(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Gives a name that is taken the suffix _2, as rtq does."""
    names, used, result = list(names), {name.lower() for name in taken}, []
    for name in names:
        suffixed = (other for n in count(2) if (other := f"{name}_{n}").lower() not in used | {given.lower() for given in names})
        result.append(next(suffixed) if name.lower() in used else name)
        used.add(result[-1].lower())
    return result


def _find(table: DataFrame, name: str) -> str:
    for column in [*(c for c in table.columns if c == name), *(c for c in table.columns if c.lower() == name.lower())]:
        return column
    raise RtqError(f"there is no column {name!r}; the columns are {', '.join(table.columns)}")


def _list_flag(name: str, values: Sequence[str]) -> list[str]:
    return [f'--{name}="{value}"' for value in (v.replace('"', '""') for v in values)]


def _join(
    queries: DataFrame, folder: str, command: Sequence[str], *, k: int = 0, radius: float | None = None, metric: str | None = None,
    columns: Sequence[str] = (), carry: Sequence[str] = (), geometry: bool = True, rtq: str = "rtq", report: Report | None = None,
) -> DataFrame:  # fmt: skip
    home = Path(folder).resolve()
    if not (home / LIST).exists():
        raise RtqError(f"{folder} has no {LIST}, so no build has completed there")
    listing = json.loads((home / LIST).read_bytes())
    stored = T.StructType.fromJson(listing["schema"]).fields
    distance = [T.StructField("distance", T.DoubleType())] if metric else []
    names = _distinct([f.name for f in stored], ["query", *(f.name for f in distance)])
    fields = [T.StructField(name, f.dataType) for name, f in zip(names, stored, strict=True)]
    end = len(fields) - (2 if listing["holds"] == "shapes" else 0)  # before the geometry and its box
    fields[end:end] = distance
    if not geometry and listing["holds"] == "shapes":
        del fields[-2:]
        command = [*command, *_list_flag("select", ["query", *(f.name for f in fields)])]
    carry = queries.columns if list(carry) == ["all"] else [_find(queries, name) for name in carry]
    names = _distinct(carry, ["query", *(f.name for f in fields)])
    schema = T.StructType([T.StructField(name, queries.schema[c].dataType) for name, c in zip(names, carry, strict=True)] + fields)

    reading = [*_list_flag("columns", columns), *([f"--metric={metric.lower()}"] if metric else [])]
    job = _Join(_connect(rtq, queries, report), home, listing, command, reading, k, radius, carry, to_arrow_schema(schema))
    shards = len(listing["shards"])
    slices = math.ceil(queries.sparkSession.sparkContext.defaultParallelism / shards)
    return _shuffle(queries, partial(job.send, slices), shards * slices).mapInArrow(job.receive, schema)


class _JoinOptions(TypedDict, total=False):
    columns: Sequence[str]
    carry: Sequence[str]
    geometry: bool
    rtq: str
    report: Report | None


def nearest(queries: DataFrame, folder: str, k: int = 10, metric: str = "euclidean", **options: Unpack[_JoinOptions]) -> DataFrame:
    """The k nearest records of each query.

    In every join `columns` and `carry` are as in rtq, `geometry=False` leaves out that of shapes, and `rtq` is the program.
    """
    if k < 1:
        raise RtqError("-k must be 1 or more")
    return _join(queries, folder, ["nearest", f"-k{k}"], k=k, metric=metric, **options)


def within(queries: DataFrame, folder: str, radius: float | str, metric: str = "euclidean", **options: Unpack[_JoinOptions]) -> DataFrame:
    """The records within a distance of each query, which by great-circle may have a unit, as in "5km"."""
    parts = re.fullmatch(r"\s*(inf|\d*\.?\d+(?:e[-+]?\d+)?)\s*([a-z]*)\s*", str(radius).lower())
    if not parts or parts[2] not in METRES:
        raise RtqError(f"the radius {radius!r} is not a distance")
    return _join(queries, folder, ["within", f"--radius={radius}"], radius=float(parts[1]) * METRES[parts[2]], metric=metric, **options)


def window(queries: DataFrame, folder: str, relation: str = "intersects", **options: Unpack[_JoinOptions]) -> DataFrame:
    """The records that meet each query, which is a point, a box or a geometry."""
    return _join(queries, folder, ["window", f"--relation={relation}"], **options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Build and join hortree indexes on Apache Spark. Inputs and outputs are Parquet.")
    commands, names = parser.add_subparsers(dest="command", required=True), partial(str.split, sep=",")
    for function in (build, nearest, within, window):
        summary = (function.__doc__ or "").split("\n")[0]
        add = commands.add_parser(function.__name__, help=summary, description=summary, argument_default=argparse.SUPPRESS).add_argument
        if function is build:
            add("input")
            add("--id", help="the column of ids (default: a column named id, else the record number)")
            add("--shards", type=int, help="how many (default: one for each core, or for each 50 million rows)")
            add("--shapes", action="store_true", help="index shapes, where the table could also be read as points")
            add("--scale", help="the unit of each axis, as in rtq build")
            add("--force", action="store_true", help="replace the shards that the folder has")
        else:
            add("--queries", dest="input", required=True, help="the table of queries")
            add("-o", "--output", required=True, help="the folder to write, which must not exist")
            add("--carry", type=names, help="copy these columns of each query into its results, or all")
            add("--no-geometry", dest="geometry", action="store_false", help="leave the shapes' geometry out of the results")
        if function is nearest:
            add("-k", type=int, help="how many results each query has (default: 10)")
        if function is within:
            add("--radius", required=True, help="the greatest distance")
        if function is window:
            add("--relation", help="intersects, covers, covered-by or interiors")
        elif function is not build:
            add("--metric", help="euclidean, manhattan, chebyshev or great-circle")
        add("folder", help="where the shards are, on storage that the driver and the executors share")
        add("--columns", type=names, help="the columns that hold the coordinates or the geometry (default: detected)")
        add("--rtq", help="the rtq program (default: the one on the PATH)")
    return parser


def main(argv: Sequence[str]) -> int:
    options = vars(_parser().parse_args(argv))
    command, spark = options.pop("command"), SparkSession.builder.appName("rtq").getOrCreate()
    spark.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
    report, output = Report(spark), options.pop("output", None)
    try:
        with _plain_errors():
            result = globals()[command](spark.read.parquet(options.pop("input")), report=report, **options)
            if output is None:
                sizes = [row.records for row in result.collect()]
                summary = (
                    f"{sum(sizes)} records in {len(sizes)} shards, the largest {max(sizes) * len(sizes) / sum(sizes):.2f} times the mean"
                )
            else:
                result.write.parquet(output)
                summary = f"a query went to {report.mean_shards:.3f} shards, as a mean"
    except (RtqError, AnalysisException) as error:
        print("rtq_spark:", error, file=sys.stderr)
        return 1
    print(*report.notes, f"rtq_spark: {summary}", sep="\n", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
