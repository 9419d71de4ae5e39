"""A file or a folder of files as partitions, by the rules of `src/formats/geoparquet/dataset/`."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise
from math import ceil
from typing import Any
from urllib.parse import unquote

import dask
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from overlace import _native
from overlace._native import Attributes
from overlace._tables import Table
from overlace.dask._graph import gathered
from overlace.dask._storage import Location, locate

_EXTENSIONS = (".parquet", ".geoparquet", ".parq", ".pq")
_NULL_KEYS = ("__HIVE_DEFAULT_PARTITION__", "NULL")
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
        self.attribute_columns = _native.attribute_columns((name, self.schema.empty_table()))
        self.fields = [self.schema.field(place) for place in self.attribute_columns]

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

    def entry(self, key: str) -> Any:
        return json.loads((self.schema.metadata or {}).get(key.encode(), "{}"))

    def index(self) -> tuple[str, range] | None:
        """A named index with even steps, which pandas stores in the footer alone."""
        index = next(iter(self.entry("pandas").get("index_columns", [])), None)
        if not isinstance(index, dict) or not isinstance(index.get("name"), str):
            return None
        keys = range(index["start"], index["stop"], index["step"])
        return (index["name"], keys) if len(keys) == self.rows else None


class Slice:
    """Some rows of a file. Parquet has no way to seek within a row group, so earlier rows of that are skipped."""

    def __init__(self, file: _File, groups: range, rows: range, schema: Any, keys: Table, has_index: bool) -> None:
        """`rows` count from the first of the groups. `keys` has one row, with the values from the names of folders."""
        self.file, self.groups, self.rows, self.schema, self.keys = file, groups, rows, schema, keys
        self.name, self.first_row = file.name, sum(rows for rows, _ in file.groups[: groups.start]) + rows.start
        self.index = file.index() if has_index else None

    def read(self) -> tuple[Table, Table]:
        table = pa.table(self._columns(), schema=self.file.schema)
        return table, self._attributes(table)

    def no_attributes(self) -> Table:
        """The columns of the attributes, with no rows."""
        return self._attributes(self.file.schema.empty_table())

    def _attributes(self, table: Table) -> Table:
        own = table.select(self.file.attribute_columns)
        if own.column_names != self.schema.names:
            own = own.select(self.schema.names)
        try:
            own = own.cast(self.schema)
        except pa.ArrowInvalid as error:
            raise ValueError(f"{self.name}: a value does not fit the type of the other files ({error})") from error
        fields, columns = list(self.schema), own.columns
        if self.index:
            name, keys = self.index
            fields.append(pa.field(name, pa.int64()))
            columns.append(keys.start + keys.step * (self.first_row + np.arange(len(table))))
        fields += self.keys.schema
        columns += [key.take(np.zeros(len(table), np.int64)) for key in self.keys.columns]
        attributes = Attributes((self.name, pa.table(columns, schema=pa.schema(fields))), len(table))
        return pa.table(attributes.to_table()[0])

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
        self.members = list(self._members(self.path)) if self.system.isdir(self.path) else [self.path]
        if not self.members:
            raise ValueError(f"{self.name}: it is a folder with no Parquet file in it")
        names = [self.name.rstrip("/") + path.removeprefix(self.path) for path in self.members]
        files = gathered(map(dask.delayed(_File), [self.system] * len(names), self.members, names)).compute()
        # A file with no rows had no values to take its types from.
        self.files = [file for file in files if file.rows] or files[:1]
        self.notices = [f"{self.name}: {notice}" for file in self.files for notice in file.notices]
        self.has_covering = any(
            "covering" in column for file in self.files for column in file.entry("geo").get("columns", {}).values()
        )

    def partitions(self, most_bytes: int) -> list[Slice]:
        schema = self._schema()
        keys, has_index = self._keys(schema), self._has_index()
        return [
            Slice(file, groups, rows, schema, keys.slice(number, 1), has_index)
            for number, file in enumerate(self.files)
            for groups, rows in _slices(file.groups, most_bytes)
        ]

    def _members(self, folder: str) -> Iterator[str]:
        """In the order of their paths, in which `part.9` comes before `part.10`."""
        entries = {entry["name"].rstrip("/"): entry for entry in self.system.ls(folder, detail=True)}
        for path in sorted(entries.keys() - {folder}, key=lambda path: (re.sub(r"\d+", _aligned, path), path)):
            name, entry = path.rpartition("/")[2], entries[path]
            if name in ("_delta_log", ".hoodie") or name.endswith(".metadata.json"):
                raise ValueError(
                    f"{self.name}: it is a table with a log of versions, which alone says what files count; export it "
                    "as plain Parquet"
                )
            is_folder = self.system.isdir(path) if entry.get("islink") else entry["type"] == "directory"
            if name.startswith(".") or (name.startswith("_") and not (is_folder and "=" in name)):
                continue
            if is_folder:
                yield from self._members(path)
            elif name.lower().endswith(_EXTENSIONS) or (entry["size"] and self.system.cat_file(path, 0, 4) == b"PAR1"):
                yield path

    def _schema(self) -> Any:
        """That of the attributes, in types that hold the values of all files."""
        first, fields = self.files[0], list(self.files[0].fields)
        for file in self.files[1:]:
            own = {field.name: field for field in file.fields}
            if odd := own.keys() ^ {field.name for field in fields}:
                raise self._disagreement(first, file, f'the field "{min(odd)}"')
            for place, field in enumerate(fields):
                if (common := _common_field(field, own[field.name])) is None:
                    raise self._disagreement(first, file, f'the type of "{field.name}"')
                fields[place] = common
        return pa.schema(field.with_type(_held(field)).with_nullable(True) for field in fields)

    def _keys(self, schema: Any) -> Table:
        """A row for each file, from the folders named KEY=VALUE on the way to it."""
        folders = [file.path.removeprefix(self.path).split("/")[:-1] for file in self.files]
        keys = [dict(folder.split("=", 1) for folder in own if "=" in folder) for own in folders]
        for file, own in zip(self.files, keys, strict=True):
            if list(own) != list(keys[0]):
                raise self._disagreement(self.files[0], file, "the keys of their folders")
        columns = {}
        # Some writers keep the column in the files too.
        for key in (key for key in keys[0] if unquote(key) not in schema.names):
            texts = [None if own[key] in _NULL_KEYS else unquote(own[key]) for own in keys]
            columns[unquote(key)] = pa.table(Attributes.of_key(key, texts).to_table()[0]).column(0)
        return pa.table(columns)

    def _has_index(self) -> bool:
        """Whether the index of pandas says more than the order of the rows does."""
        indexes, firsts = [file.index() for file in self.files], accumulate([0] + [file.rows for file in self.files])
        numbered = zip(indexes, firsts, strict=False)
        if all(not own or (own[1].step == 1 and own[1].start - first in (0, 1)) for own, first in numbered):
            return False
        for file, own in zip(self.files, indexes, strict=True):
            if (own and own[0]) != (indexes[0] and indexes[0][0]):
                raise self._disagreement(self.files[0], file, "their index")
        return True

    def _disagreement(self, one: _File, other: _File, what: str) -> ValueError:
        return ValueError(f"{self.name}: its files disagree in {what}: {one.name} and {other.name}")


def _aligned(digits: re.Match[str]) -> str:
    return f"0{chr(len(digits[0]))}{digits[0]}"


def _common_field(one: Any, other: Any) -> Any:
    """A field that holds the values of both, or None."""
    if _held(one) == _held(other):
        return one
    tables = [("", pa.schema([field.with_type(_held(field))]).empty_table()) for field in (one, other)]
    common = _native.in_common_type(*tables)
    return common and pa.table(common).field(0)


def _held(field: Any) -> Any:
    """A type that all files can share and whose rows pyarrow can take."""
    if pa.types.is_dictionary(field.type):
        return pa.dictionary(pa.int32(), field.type.value_type, field.type.ordered)
    return {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(field.type, field.type)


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
