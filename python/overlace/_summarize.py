"""`overlace.summarize`."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _measuring, _tables
from overlace._engine import CategoryColumn, NumberColumn
from overlace._measuring import Names, listed
from overlace._tables import ArrowStream, Table
from overlace._warn import warn


def summarize(
    zones: GeoDataFrame | GeoSeries | ArrowStream,
    source: GeoDataFrame | GeoSeries | ArrowStream,
    *,
    sum: Names = (),
    mean: Names = (),
    largest: Names = (),
    share: Names = (),
    weights: GeoDataFrame | GeoSeries | ArrowStream | None = None,
    weight_field: Hashable = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> GeoDataFrame | Table:
    """A copy of the zones, with what the features of the source have in each.

    Each gains their `count`, the share of it that is `covered` if they are polygons, and their `length` if they are
    lines. A point or a line on a border counts for the side of the earlier zone only. Warnings tell of missing values,
    which are left out, and of what lay outside all zones.

    Parameters
    ----------
    zones
        Polygons. If this is an Arrow table, the result is a `pyarrow.Table`.
    source
        Polygons, lines or points. It is reprojected to match.
    sum
        Adds `F_sum` for each column: a count such as people, shared out by each feature's share in the zone.
    mean
        Adds `F_mean`: a rate, weighted by the size of the overlaps.
    largest
        Adds `F_largest`: the value that covers most of the zone. A tie goes to the earlier feature.
    share
        Adds `F_V` for each value V: the share of the zone that it covers, or its share of the lines or points there.
    weights, weight_field
        Weighs sums and means by a third layer in place of plain area: by a column of it, or else by its size.
    keep_zm
        Zones in an Arrow table keep their Z and M, as those in a frame always do.
    threads, memory_limit
        As for `overlay`.
    """
    if weights is None and weight_field is not None:
        raise ValueError("`weight_field` needs `weights`")
    layers = {"zones": zones, "source": source} | ({} if weights is None else {"weights": weights})
    settings = _engine.Settings(keep_zm=keep_zm, threads=threads, memory_limit=memory_limit)
    if _tables.is_table(zones):
        fields = [_measuring.as_text(names) for names in (sum, mean, largest, share)]
        return _tables.summarize(layers, fields, None if weight_field is None else str(weight_field), settings)

    frames = _measuring.frames(layers)

    def of_source(names: Names) -> list[pd.Series]:
        return [_measuring.column(frames["source"], "source", name) for name in dict.fromkeys(listed(names))]

    columns = _engine.Columns(
        sum=[_numbers(column, "sum") for column in of_source(sum)],
        mean=[_numbers(column, "average") for column in of_source(mean)],
        largest=[_categories(column) for column in of_source(largest)],
        share=[_categories(column) for column in of_source(share)],
        weight=None
        if weight_field is None
        else _numbers(_measuring.column(frames["weights"], "weights", weight_field), "weigh by"),
    )
    geometries, geodesic = _measuring.aligned(frames)
    added: dict[str, object] = {}
    for name, array, field in _engine.summarize(geometries, columns, settings._replace(geodesic=geodesic)):
        values = array if field is None else of_source(largest)[field].reset_index(drop=True).reindex(array).array
        added[_free(name, {*frames["zones"].columns, *added})] = values
    return _with_columns(frames["zones"], added)


def _numbers(column: pd.Series, verb: str) -> NumberColumn:
    if not _measuring.holds_numbers(column):
        raise TypeError(f"cannot {verb} the column {column.name!r}, which is not a number")
    return str(column.name), column.to_numpy(dtype=np.float64, na_value=np.nan)


def _categories(column: pd.Series) -> CategoryColumn:
    with _measuring.grouping(column):
        groups, values = pd.factorize(column, sort=True)
    # An index would widen single precision, and so give 0.1 more digits.
    labels = array if (array := np.asarray(values)).dtype.kind == "f" else values
    return str(column.name), groups.astype(np.int64), [str(label) for label in labels]


def _free(given: str, taken: set[Hashable]) -> str:
    name, number = given, 0
    while name in taken:
        name = f"{given}_{(number := number + 1)}"
    if number:
        warn(f"the name {given!r} was taken, so the new column is {name!r}")
    return name


def _with_columns(zones: GeoDataFrame, columns: dict[str, object]) -> GeoDataFrame:
    """In one step, since a frame that gains hundreds of columns one by one is slow and warns of it."""
    result: GeoDataFrame = pd.concat([zones, pd.DataFrame(columns).set_axis(zones.index)], axis=1)
    result.attrs = {**zones.attrs}
    return result
