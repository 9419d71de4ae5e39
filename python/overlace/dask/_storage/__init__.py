"""GeoParquet on any file system of fsspec."""

import os
from typing import Any

import fsspec
from fsspec.implementations.local import LocalFileSystem

Location = str | os.PathLike[str]


def locate(location: Location, storage_options: dict[str, Any] | None) -> tuple[Any, str]:
    """The file system, and the path in it with no link left in it."""
    options = storage_options if storage_options and "://" in os.fspath(location) else {}
    system, path = fsspec.core.url_to_fs(os.fspath(location), **options)
    return system, resolved(system, path)


def resolved(system: Any, path: str) -> str:
    return str(system._strip_protocol(os.path.realpath(path))) if is_local(system) else path.rstrip("/")


def is_local(system: Any) -> bool:
    return isinstance(system, LocalFileSystem)
