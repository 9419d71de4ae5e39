"""The one call into the operations of the engine, and what goes in and comes out."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _native
from overlace._arrays import DIMENSIONS, FlatLayer, FlatParts, Geometries, Integers, assemble, flatten
from overlace._columns import Column
from overlace._guard import guarded
from overlace._messages import warn

#: The source row of a piece that has no feature of a layer.
ABSENT = -1
#: By the names that messages give them.
Frames = dict[str, GeoDataFrame]


class Request(NamedTuple):
    """An operation, with the columns that it names."""

    operation: str
    keep_a: Sequence[str] = ()
    keep_b: Sequence[str] = ()
    sum: Sequence[str] = ()
    mean: Sequence[str] = ()
    largest: Sequence[str] = ()
    share: Sequence[str] = ()
    weight_field: str | None = None
    group_count: int = 0


class Settings(NamedTuple):
    keep_lower_dimensions: bool = False
    #: Features that are left out for their dimension get no notice.
    expect_lost_dimensions: bool = False
    #: Rows get only some of the lines along which polygons touch. That is enough to count those rows.
    sample_touches: bool = False
    faces: bool = False
    #: None leaves it to the CRS.
    geodesic: bool | None = None
    assume_same_crs: bool = False
    apportion: Sequence[str] = ()
    grid_size: float | None = None
    snap: float | None = None
    min_area: float | None = None
    max_gap: float | None = None
    overlaps: str | None = None
    keep_zm: bool = False
    decimal_mark: str | None = None
    threads: int | None = None
    memory_limit: int | str | None = None
    #: For a tile: which whole layers overlap deeply, a bit for each, and whether the first has each dimension.
    whole: tuple[int, list[bool]] | None = None
    #: For a tile: the CRS in which it measures.
    crs: str | None = None
    #: The options that notices may advise.
    offered: Sequence[str] = ()

    @staticmethod
    def of(**options: Any) -> "Settings":
        """From the keywords of a public function. Its notices advise no others."""
        return Settings(**options, offered=[*options])


class Frame(NamedTuple):
    """What the engine needs of a GeoDataFrame."""

    name: str
    crs: str | None
    geometry: FlatLayer
    columns: Sequence[Column]


class Arrays(NamedTuple):
    """The result of an operation on frames."""

    row_count: int
    #: Points, lines and polygons.
    parts: list[FlatParts]
    #: A null is NaN among floats, and ABSENT among integers. Categories come as their places.
    columns: list[tuple[str, Any]]
    #: If the rows are only those of the first layer that have changed, their positions there.
    changed_rows: Integers | None
    #: How much was changed as the keywords asked.
    report: str | None

    def geometries(self, dimension: int | None = None) -> Geometries:
        """What each row has of one dimension, or of all."""
        return assemble(self.row_count, self.parts, DIMENSIONS if dimension is None else [dimension])

    def values(self) -> list[Any]:
        return [values for _, values in self.columns]


class Answer(NamedTuple):
    #: The fields of `Arrays` if the first layer is a frame, and else an Arrow stream.
    rows: Any
    notices: list[str]
    #: The coordinate epoch of the result.
    epoch: float | None
    #: What a check has found.
    counts: list[int]


def run(request: Request, sources: Sequence[Any], settings: Settings, groups: Integers | None = None) -> Answer:
    """Warns of the notices. `groups` has the group of each feature in a dissolve."""
    answer = Answer(*guarded(_native.run)(request, sources, settings, groups))
    for notice in answer.notices:
        warn(notice)
    return answer


def on_frames(
    request: Request,
    frames: Mapping[str, GeoDataFrame | GeoSeries],
    settings: Settings,
    columns: Sequence[Sequence[Column]] = (),
    groups: Integers | None = None,
) -> tuple[Arrays, list[int]]:
    """Messages call the frames by their keys. `columns` has those to read, for the first few frames."""
    sources = []
    for number, (name, frame) in enumerate(frames.items()):
        crs = None if number and settings.assume_same_crs else frame.crs
        geometry = _flat(np.asarray(frame.geometry.array), name, request, settings)
        sources.append(Frame(name, crs and crs.to_json(), geometry, columns[number] if number < len(columns) else ()))
    answer = run(request, sources, settings, groups)
    arrays = Arrays(*answer.rows)
    if arrays.report:
        logging.getLogger("overlace").info("%s", arrays.report)
    return arrays, answer.counts


def _flat(geometries: Geometries, name: str, request: Request, settings: Settings) -> FlatLayer:
    # An old GEOS gives some empty geometries three dimensions.
    has_zm = not shapely.is_empty(geometries[shapely.get_coordinate_dimension(geometries) > 2]).all()
    only_measures = request.operation in ("overlaps", "summarize")
    if has_zm and not settings.keep_zm:
        fate = "ignored in measuring." if only_measures else "dropped. `keep_zm=True` keeps them."
        warn(f"The Z and M values of {name} were {fate}")
    return flatten(geometries, name, has_zm and settings.keep_zm and not only_measures)
