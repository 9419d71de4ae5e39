"""A file or a folder of files as partitions. `src/formats/geoparquet/dataset/` says which count, and how."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import ceil
from typing import Any

import dask
import pyarrow as pa
import pyarrow.parquet as pq

from overlace import _native
from overlace._tables import Table
from overlace.dask._graph import gathered
from overlace.dask._storage import Location, locate

_BUFFER_BYTES = 1 << 20


class _File:
    """What the footer of a file says."""

    def __init__(self, system: Any, path: str, name: str) -> None:
        self.system, self.path, self.name = system, path, name
        with self.opened() as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            self.groups = [(group.num_rows, group.total_byte_size) for group in groups]
            self.rows, self.schema = file.metadata.num_rows, file.schema_arrow
        geo, self.notices = _native.geo_entry((name, self.schema.empty_table()), self._footer())
        if geo:
            self.schema = self.schema.with_metadata((self.schema.metadata or {}) | {b"geo": geo})

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with self.system.open(self.path, "rb") as stream:
                # Nanoseconds would wrap around in the years that Spark uses for "never".
                yield pq.ParquetFile(
                    stream, buffer_size=_BUFFER_BYTES, pre_buffer=False, coerce_int96_timestamp_unit="us"
                )
        except pa.ArrowInvalid as error:
            raise ValueError(f"{self.name}: it is not Parquet, or is cut short or damaged ({error})") from error
        except OSError as error:
            if "LogicalType" not in str(error):
                raise
            raise ValueError(f"{self.name}: it has a type such as GEOMETRY that needs a newer pyarrow") from error

    def _footer(self) -> bytes:
        """It is followed by its length and by four letters."""
        with self.system.open(self.path, "rb") as stream:
            end = stream.seek(-8, os.SEEK_END)
            length = int.from_bytes(stream.read(4), "little")
            stream.seek(end - length)
            return bytes(stream.read(length))


class Slice:
    """Some rows of a file. Parquet has no way to seek within a row group, so earlier rows of that are skipped."""

    def __init__(self, file: _File, groups: range, rows: range, stored: Table, keys: Table) -> None:
        """`rows` count from the first of the groups. `keys` has one row, with the values from the names of folders."""
        self.file, self.groups, self.rows, self.layout = file, groups, rows, [("", stored), ("", keys)]
        self.name, self.first_row = file.name, sum(rows for rows, _ in file.groups[: groups.start]) + rows.start

    def read(self) -> tuple[Table, Table]:
        table = pa.table(self._columns(), schema=self.file.schema)
        return table, self._attributes(table)

    def no_attributes(self) -> Table:
        """The columns of the attributes, with no rows."""
        return self._attributes(self.file.schema.empty_table())

    def _attributes(self, table: Table) -> Table:
        return pa.table(_native.slice_attributes(((self.name, table), self.file.rows), self.first_row, *self.layout))

    def _columns(self) -> list[Any]:
        batches, start = [], 0
        with self.file.opened() as file:
            for batch in file.iter_batches(ceil(len(self.rows) / 8) or 1, self.groups, use_threads=False):
                if start + len(batch) > self.rows.start:
                    batches.append(batch[max(self.rows.start - start, 0) : self.rows.stop - start])
                if (start := start + len(batch)) >= self.rows.stop:
                    break
            return list(pa.Table.from_batches(batches, file.schema_arrow).columns)


class Dataset:
    def __init__(self, location: Location, storage_options: dict[str, Any] | None) -> None:
        self.name = os.fspath(location)
        self.system, self.path = locate(location, storage_options)
        self.system.invalidate_cache()
        if not self.system.exists(self.path):
            raise FileNotFoundError(f"{self.name}: there is no such file or folder")
        self.members = (
            _native.dataset_files(self.name, self.path, self) if self.system.isdir(self.path) else [self.path]
        )
        names = [self.name.rstrip("/") + path.removeprefix(self.path) for path in self.members]
        files = gathered(map(dask.delayed(_File), [self.system] * len(names), self.members, names)).compute()
        footers = [((file.name, file.schema.empty_table()), file.rows) for file in files]
        counted, *tables, self.has_covering, notices = _native.dataset_layout(
            self.name, self.path, self.members, footers
        )
        self.files, (self.stored, self.keys) = [files[place] for place in counted], map(pa.table, tables)
        self.notices = [f"{self.name}: {notice}" for file in self.files for notice in file.notices] + notices

    def entries(self, folder: str) -> list[tuple[str, bool]]:
        """For the engine: the path of each, and whether it is a folder."""
        entries = {entry["name"].rstrip("/"): entry for entry in self.system.ls(folder, detail=True)}
        return [
            (path, self.system.isdir(path) if entry.get("islink") else entry["type"] == "directory")
            for path, entry in entries.items()
            if path != folder
        ]

    def start(self, path: str, count: int) -> bytes:
        """For the engine. Object stores refuse a range of an empty file."""
        return (
            bytes(self.system.cat_file(path, 0, count)) if self.system.isfile(path) and self.system.size(path) else b""
        )

    def partitions(self, most_bytes: int) -> list[Slice]:
        return [
            Slice(file, groups, rows, self.stored, self.keys.slice(number, 1))
            for number, file in enumerate(self.files)
            for groups, rows in _slices(file.groups, most_bytes)
        ]


def _slices(groups: list[tuple[int, int]], most_bytes: int) -> Iterator[tuple[range, range]]:
    """Runs of small row groups and parts of large ones, from the rows and the bytes of each. There is at least one."""
    start = 0
    for end in range(1, len(groups) + 1):
        rows, size = map(sum, zip(*groups[start:end], strict=True))
        if end == len(groups) or size + groups[end][1] > most_bytes:
            count = max(min(ceil(size / most_bytes), rows), 1)
            for first, last in pairwise(rows * part // count for part in range(count + 1)):
                yield range(start, end), range(first, last)
            start = end
    if not groups:
        yield range(0), range(0)
