"""Every operation gives the same rows and the same kinds of notice, whichever way it is called."""

import logging
import os
import re
import subprocess
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import dask
import dask_geopandas
import geopandas as gpd
import numpy as np
import overlace
import overlace.dask
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from shapely import MultiPolygon, Polygon, box
from test_drop_in import command
from test_paths import ROOT

#: `cargo test` builds it, and so does `cargo build --examples`.
IN_RUST = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/examples/operations"


def two_crss():
    """Lots near Paris in UTM. One region is on the far side of the globe, where that map has no place for it."""
    lots = [box(450_000 + 900 * n, 5_410_000, 451_000 + 900 * n, 5_411_000) for n in range(3)]
    return (lots, 32631), ([box(2.3, 48.8, 2.335, 48.9), box(2.335, 48.8, 2.345, 48.845)], 4326)


def antimeridian():
    """Fiji, on a map that is centred on the Pacific, and in two halves."""
    lots = [box(3_200_000 + 90_000 * n, -2_100_000, 3_300_000 + 90_000 * n, -1_800_000) for n in range(3)]
    halves = MultiPolygon([box(179, -18, 180, -17), box(-180, -18, -179.5, -17)])
    return (lots, 3832), ([halves, box(-179.5, -18.5, -179, -16.5)], 4326)


def beyond_180():
    return ([box(178, 0, 185, 2), box(184, 1, 190, 3)], 4326), ([box(170, 1, 179, 4), box(-175, 1, -170, 4)], 4326)


def nulls():
    return ([box(0, 0, 4, 4), None, box(3, 1, 7, 3), Polygon()], 4326), ([None, box(1, -1, 5, 2)], None)


def invalid_rings():
    bow_tie, flat = Polygon([(0, 0), (4, 4), (4, 0), (0, 4)]), Polygon([(0, 0), (1, 1), (2, 2)])
    twice = Polygon(box(3, 1, 9, 5).exterior, [box(6, 2, 7, 3).exterior] * 2)
    return ([bow_tie, flat, twice], None), ([Polygon([(1, -1), (8, 3), (8, -1), (1, 3)]), box(2, 3, 5, 6)], None)


class Operation(NamedTuple):
    command: str
    #: The keywords in Python, which are the flags of the command too.
    options: dict
    layer_count: int = 2

    @property
    def how(self):
        return self.command.replace("-", "_")


OVERLAYS = ["intersection", "union", "identity", "symmetric-difference", "difference", "update"]
OPERATIONS = [
    *(Operation(command, {"apportion": "people"}) for command in OVERLAYS),
    Operation("clip", {}),
    Operation("dissolve", {"by": "use", "sum": "number"}, 1),
    Operation("overlaps", {"keep_a": "use", "keep_b": "use"}),
    Operation("summarize", {"sum": "people", "mean": "number", "largest": "use", "share": "use"}),
    Operation("split", {"apportion": "people"}),
    Operation("polygonize", {}, 1),
    Operation("check", {}, 1),
    Operation("clean", {}, 1),
]

KINDS = {
    "reprojected": "reprojected from",
    "unknown CRS": "is unknown; assumed to match",
    "longitudes": "run over different ranges",
    "distortion": "distorts",
    "empty": "null or empty geometry",
    "flat": "no area or length",
    "repeated ring": "repeated ring",
    "text as numbers": "was read as numbers",
    "null words": "became null",
    "null values": "nulls were left out",
    "outside": "outside all zones|the zones have",
    "dropped fields": "neither grouped by nor summed",
    "changed": "changed owner",
    "emptied": "left with nothing",
    "CRS mismatch": "CRS mismatch",
}


def kinds_of(notices):
    """A notice of no known kind stands for itself."""
    return {next((kind for kind, words in KINDS.items() if re.search(words, own)), own) for own in notices}


def in_memory(operation, layers):
    if operation.command in OVERLAYS:
        return overlace.overlay(*layers, operation.how, keep_geom_type=True, **operation.options)
    if operation.command == "clip":
        return overlace.clip(*layers, keep_geom_type=True)
    if operation.command == "dissolve":
        return overlace.dissolve(*layers, "use", {"number": "sum"}, as_index=False)
    result = getattr(overlace, operation.command)(*layers, **operation.options)
    return result.problems if operation.command == "check" else result


@cache
def by_command(name, paths, *flags):
    output = paths[0].parent / f"{name}.parquet"
    notices = command(name, *paths, "-o", output, *flags)
    return rows_of(pq.read_table(output)), kinds_of(notices)


def by_rust(operation, paths):
    if not IN_RUST.exists():
        pytest.skip("the example has not been built")
    output = paths[0].parent / "rust.parquet"
    for notice in subprocess.check_output([IN_RUST, operation.command, output, *paths], text=True).splitlines():
        warnings.warn(notice, stacklevel=1)
    return pq.read_table(output)


def by_frames(operation, paths):
    return in_memory(operation, map(gpd.read_parquet, paths))


def by_frame_and_table(operation, paths):
    return in_memory(operation, [gpd.read_parquet(paths[0]), *map(pq.read_table, paths[1:])])


def by_tables(operation, paths):
    return in_memory(operation, map(pq.read_table, paths))


def by_dask_files(operation, paths):
    output = paths[0].parent / "parts"
    if operation.command in OVERLAYS:
        overlace.dask.overlay_files(*paths, output, operation.how, npartitions=2, **operation.options)
    else:
        getattr(overlace.dask, f"{operation.command}_files")(*paths, output, npartitions=2, **operation.options)
    return pq.read_table(output)


def by_dask_frames(operation, paths):
    frames = [dask_geopandas.from_geopandas(gpd.read_parquet(path), npartitions=2) for path in paths]
    return overlace.dask.overlay(*frames, operation.how, keep_geom_type=True, **operation.options).compute()


ALL = [operation.command for operation in OPERATIONS]
#: Each with the commands that it has.
INTERFACES = {
    "rust": (by_rust, ALL),
    "frames": (by_frames, ALL),
    "frame and table": (by_frame_and_table, [own.command for own in OPERATIONS if own.layer_count > 1]),
    "tables": (by_tables, ALL),
    "paths": (in_memory, ALL),
    "dask files": (by_dask_files, [*OVERLAYS, "clip", "dissolve", "overlaps", "summarize"]),
    "dask frames": (by_dask_frames, OVERLAYS[:-1]),
}


def expected_kinds(interface, operation, kinds):
    """The differences from the command, all of which the manual lists."""
    if interface in ("frames", "dask frames") and operation.command in [*OVERLAYS, "clip"]:
        # As in GeoPandas, two frames are overlaid as they are.
        mismatch = {"CRS mismatch"} if kinds & {"reprojected", "unknown CRS"} else set()
        return kinds - {"unknown CRS", "longitudes"} | mismatch
    if operation.command == "dissolve" and interface not in ("rust", "dask files"):
        # pandas combines the columns.
        return kinds - {"dropped fields"}
    return kinds


def rows_of(result):
    """With WKB for geometry, and in an order of our own."""
    if isinstance(result, gpd.GeoDataFrame):
        result = result.to_wkb()
    table = result if isinstance(result, pa.Table) else pa.Table.from_pandas(result, preserve_index=False)
    rows = [{name: np.nan if value is None else value for name, value in row.items()} for row in table.to_pylist()]
    frame = pd.DataFrame(rows, columns=sorted(table.column_names))
    if "geometry" in frame:
        frame["geometry"] = frame["geometry"].map(bytes.hex, na_action="ignore")
    keys = [name for name in ["geometry", "row_1", "row_2", "number", "number_1", "number_2"] if name in frame]
    return frame.sort_values(keys, ignore_index=True)


@pytest.fixture(scope="module", params=[two_crss, antimeridian, beyond_180, nulls, invalid_rings])
def paths(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param.__name__)
    for name, (geometry, crs) in zip("ab", request.param(), strict=True):
        columns = {"number": [1, 2, 3, 4], "people": ["NA", "1,200.5", "2.5", "7"], "use": ["farm", "wood"] * 2}
        frame = pd.DataFrame(columns)[: len(geometry)]
        gpd.GeoDataFrame(frame, geometry=geometry, crs=crs).to_parquet(folder / f"{name}.parquet")
    return folder / "a.parquet", folder / "b.parquet"


@pytest.mark.parametrize(
    ("interface", "operation"),
    [(name, own) for name, (_, commands) in INTERFACES.items() for own in OPERATIONS if own.command in commands],
    ids=lambda own: getattr(own, "command", own),
)
def test_as_the_command(paths, interface, operation, caplog):
    paths = paths[: operation.layer_count]
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in operation.options.items()]
    rows, kinds = by_command(operation.command, paths, *flags)

    with warnings.catch_warnings(record=True) as told, caplog.at_level(logging.INFO, "overlace"):
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        with dask.config.set(scheduler="sync"):
            result = INTERFACES[interface][0](operation, paths)
    notices = [str(own.message) for own in told] + caplog.messages
    assert not [notice for notice in notices if " --" in notice]
    expected = expected_kinds(interface, operation, kinds)
    if {"CRS mismatch", "reprojected"} <= expected:
        assert "CRS mismatch" in kinds_of(notices) and "reprojected" not in kinds_of(notices)
        return
    assert kinds_of(notices) == expected
    if operation.command == "dissolve" and isinstance(result, gpd.GeoDataFrame):
        # As in GeoPandas, a group with no geometry has an empty one.
        result = result.set_geometry(result.geometry.mask(result.is_empty))
    pd.testing.assert_frame_equal(rows_of(result), rows, check_dtype=False, rtol=1e-9)
