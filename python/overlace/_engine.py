"""The one call into the operations of the engine, and what goes in and comes out."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _native
from overlace._arrays import (
    DIMENSIONS,
    NO_PLACE,
    POINT,
    FlatLayer,
    FlatParts,
    Geometries,
    Integers,
    assemble,
    boxes_of,
    flatten,
)
from overlace._columns import Column
from overlace._guard import guarded
from overlace._messages import warn

#: The source row of a piece that has no feature of a layer.
ABSENT = -1
#: By the names that messages give them.
Frames = dict[str, GeoDataFrame]
#: One feature in so many tells whether the boxes of all are worth taking.
_SAMPLE_STEP = 61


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
    #: If the geometry is that of only some features, their rows and the length of the frame.
    excerpt: tuple[Integers, int] | None = None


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
    #: The first layer's own objects, if it has only single points and its rows have them unchanged.
    points: Geometries | None = None

    def geometries(self, dimension: int | None = None) -> Geometries:
        """What each row has of one dimension, or of all."""
        return assemble(self.row_count, self.parts, DIMENSIONS if dimension is None else [dimension])

    def geometries_from(self, rows: Integers, dimension: int | None = None) -> Geometries:
        """The same for an overlay, given each row's feature of the first layer. No point is made that exists."""
        if self.points is None or dimension not in (None, POINT) or (rows == ABSENT).any():
            return self.geometries(dimension)
        return self.points[rows]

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


@dataclass
class _Given:
    """A frame on its way into the engine."""

    name: str
    geometries: Geometries
    crs: str | None
    columns: Sequence[Column]
    settings: Settings
    only_measures: bool
    #: Each message is given once, though the frame may be converted in part and then whole.
    warn: Callable[[str], None] = field(default_factory=lambda: cache(warn))
    types: Integers | None = None
    #: Whether the features that were last converted are single points, which are in their rows as they are.
    has_plain_points: bool = False

    @cached_property
    def whole(self) -> Frame:
        return self.converted(None)

    def converted(self, rows: Integers | None) -> Frame:
        """These features, or all."""
        chosen, keeps_zm = slice(None) if rows is None else rows, self.settings.keep_zm
        geometries = self.geometries[chosen]
        types = shapely.get_type_id(geometries) if self.types is None else self.types[chosen]
        flat, has_zm, are_points, lost = flatten(geometries, types, keeps_zm and not self.only_measures)
        if has_zm and not keeps_zm:
            fate = "ignored in measuring." if self.only_measures else "dropped. `keep_zm=True` keeps them."
            self.warn(f"The Z and M values of {self.name} were {fate}")
        if len(lost):
            first = lost[0] if rows is None else rows[lost[0]]
            self.warn(_native.notice_of_features(self.name, len(lost), NO_PLACE, int(first)))
        self.has_plain_points = are_points and not (has_zm or keeps_zm or self.settings.grid_size or self.settings.snap)
        return Frame(self.name, self.crs, flat, self.columns, None if rows is None else (rows, len(self.geometries)))


def run(request: Request, sources: Sequence[Any], settings: Settings, groups: Integers | None = None) -> Answer:
    """Warns of the notices. `groups` has the group of each feature in a dissolve."""
    return _announced(Answer(*guarded(_native.run)(request, sources, settings, groups)))


def _announced(answer: Answer) -> Answer:
    for notice in answer.notices:
        warn(notice)
    return answer


def on_frames(
    request: Request,
    frames: Mapping[str, GeoDataFrame | GeoSeries],
    settings: Settings,
    columns: Sequence[Sequence[Column]] = (),
    groups: Integers | None = None,
    types: Sequence[Integers] = (),
) -> tuple[Arrays, list[int]]:
    """Messages call the frames by their keys. For the first few, `columns` has those to read.

    `types` has the type ids of the features of each, if the caller has had to ask for them.
    """
    given, only_measures = [], request.operation in ("overlaps", "summarize")
    for number, (name, frame) in enumerate(frames.items()):
        crs = None if number and settings.assume_same_crs else frame.crs
        geometries, read = np.asarray(frame.geometry.array), columns[number] if number < len(columns) else ()
        known = types[number] if types else None
        given.append(_Given(name, geometries, crs and crs.to_json(), read, settings, only_measures, types=known))
    answer = _on_excerpt(request, given, settings) or run(request, [own.whole for own in given], settings, groups)
    arrays = Arrays(*answer.rows)._replace(points=given[0].geometries if given[0].has_plain_points else None)
    if arrays.report:
        logging.getLogger("overlace").info("%s", arrays.report)
    return arrays, answer.counts


def _on_excerpt(request: Request, given: Sequence[_Given], settings: Settings) -> Answer | None:
    """The overlay of a small frame with the nearby features of a large one, if the engine finds that those will do."""
    if len(given) != 2 or settings.keep_zm:
        return None
    place = _native.frame_to_excerpt(request.operation, [len(own.geometries) for own in given], settings)
    if place is None:
        return None
    large, boxes = given[place], boxes_of(given[1 - place].geometries)
    for step in (_SAMPLE_STEP, 1):
        if (rows := _native.excerpt_rows(boxes_of(large.geometries[::step]), boxes)) is None:
            return None
    frames = [own.converted(rows) if own is large else own.whole for own in given]
    answer = guarded(_native.run_on_excerpt)(request.operation, frames, settings)
    return answer and _announced(Answer(*answer))
