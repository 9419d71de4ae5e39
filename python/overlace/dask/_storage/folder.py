"""The folder of a result. Tasks write into a hidden one beside it, and only a whole result is moved into place."""

import os
import re
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from overlace._arrays import Reals
from overlace._native import Attributes
from overlace.dask._jobs import Rows
from overlace.dask._notices import Notice
from overlace.dask._storage import Location, is_local, locate, resolved
from overlace.dask._storage.dataset import Dataset


class Written(NamedTuple):
    #: None if there was nothing to write.
    path: str | None
    length: int
    notices: list[Notice]
    totals: Reals | int


class Folder:
    def __init__(self, location: Location, storage_options: dict[str, Any] | None, inputs: Sequence[Dataset]) -> None:
        self.name = os.fspath(location)
        self.system, self.path = locate(location, storage_options)
        self.parent, _, own = self.path.rpartition("/")
        self.prefix = f"{self.parent}/.{own}.overlace-"
        self.staging = self.prefix + uuid.uuid4().hex
        for dataset in (dataset for dataset in inputs if type(dataset.system) is type(self.system)):
            paths = [dataset.path, *(resolved(self.system, path) for path in dataset.members)]
            if _holds(dataset.path, self.path) or any(_holds(self.path, path) for path in paths):
                raise ValueError(f"{self.name}: the output would change the input {dataset.name}")
        self._older_files()

    @contextmanager
    def staged(self) -> Iterator[None]:
        """Also clears what a run that was killed has left."""
        self.system.makedirs(self.staging, exist_ok=True)
        try:
            for path in self.system.ls(self.parent or "/", detail=False):
                if re.fullmatch(re.escape(self.prefix) + "[0-9a-f]{32}/?", path) and path.rstrip("/") != self.staging:
                    self.system.rm(path, recursive=True)
            yield
        finally:
            self.system.invalidate_cache()
            with suppress(OSError):
                self.system.rm(self.staging, recursive=True)

    def write(self, crs: str | None, has_covering: bool, rows: Rows, tile: int) -> Written:
        """Each attempt has a file of its own, since one that Dask has given up on may still be writing."""
        if not rows.length and tile > 0:
            return Written(None, 0, list(rows.notices), rows.totals)
        path, attributes = f"{self.staging}/{uuid.uuid4().hex}.parquet", Attributes(("", rows.attributes), rows.length)
        if is_local(self.system):
            notices = attributes.write(path, rows.shard, crs, has_covering)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                notices = attributes.write(
                    local := os.path.join(scratch, "part.parquet"), rows.shard, crs, has_covering
                )
                self.system.put_file(local, path)
        return Written(path, rows.length, [*rows.notices, *(f"{self.name}: {own}" for own in notices)], rows.totals)

    def commit(self, written: Sequence[Written]) -> None:
        files = [file for file in written if file.path]
        # An empty result still has its columns.
        paths = [file.path for file in files if file.length] or [files[0].path]
        older = self._older_files()
        if is_local(self.system):
            self._move(paths, whole := f"{self.staging}/whole")
            self._swap_in(whole)
            return
        for path in older:
            self.system.rm_file(path)
        try:
            self._move(paths, self.path)
        except BaseException:
            self.system.rm(self.path, recursive=True)
            raise

    def _move(self, paths: Sequence[str | None], folder: str) -> None:
        self.system.makedirs(folder, exist_ok=True)
        for number, path in enumerate(paths):
            self.system.mv(path, f"{folder}/part-{number:05}.parquet")

    def _swap_in(self, whole: str) -> None:
        older = f"{self.staging}/older"
        with suppress(FileNotFoundError):
            os.rename(self.path, older)
        try:
            os.rename(whole, self.path)
        except BaseException:
            with suppress(FileNotFoundError):
                os.rename(older, self.path)
            raise

    def _older_files(self) -> list[str]:
        """Those of an earlier result. Nothing else may be there."""
        self.system.invalidate_cache()
        if not self.system.exists(self.path):
            return []
        if not self.system.isdir(self.path):
            raise FileExistsError(f"{self.name}: it is a file, and the result is a folder")
        paths = [path for path in self.system.ls(self.path, detail=False) if path.rstrip("/") != self.path]
        for path in paths:
            if not self._is_ours(path):
                name = path.rstrip("/").rpartition("/")[2]
                raise FileExistsError(f"{self.name}: it holds {name}, which is no part of an earlier result")
        return paths

    def _is_ours(self, path: str) -> bool:
        if not re.fullmatch(r"part-\d{5,}\.parquet", path.rpartition("/")[2]) or not self.system.isfile(path):
            return False
        with self.system.open(path, "rb") as file, suppress(pa.ArrowInvalid):
            return bool(pq.read_metadata(file).created_by.startswith("overlace "))
        return False


def _holds(folder: str, path: str) -> bool:
    return f"{path}/".startswith(f"{folder}/")
