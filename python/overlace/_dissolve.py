"""`overlace.dissolve`."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray

from overlace import _engine, _tables
from overlace._arrays import Integers
from overlace._tables import ArrowStream, Table

#: Before version 3, pandas gives a group with no rows a missing value, and so does GeoPandas.
_FILLS_UNUSED_GROUPS = int(pd.__version__.partition(".")[0]) >= 3
#: The name of a column that no layer has.
_POSITION = "\0position"


def dissolve(
    gdf: GeoDataFrame | ArrowStream,
    by: Any = None,
    aggfunc: Any = "first",
    as_index: bool = True,
    level: Any = None,
    sort: bool = True,
    observed: bool = False,
    dropna: bool = True,
    method: Literal["unary", "coverage", "disjoint_subset"] = "unary",
    grid_size: float | None = None,
    *,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    **kwargs: Any,
) -> GeoDataFrame | Table:
    """Join the geometries of each group, as `GeoDataFrame.dissolve` does.

    Parameters
    ----------
    gdf
        The layer. An Arrow table gives a `pyarrow.Table`, which has the keys of the groups as columns.
    by, level, sort, observed, dropna
        The groups, as for `DataFrame.groupby`. With neither `by` nor `level`, all rows are one group.
    aggfunc, **kwargs
        How to combine the other columns, as for `DataFrameGroupBy.agg`.
    as_index
        Whether the keys of the groups become the index, or columns.
    method
        Has no effect, since one sweep serves every kind of input.
    grid_size, keep_zm, threads, memory_limit
        As for `overlay`.
    """
    settings = _engine.Settings(
        grid_size=grid_size or None, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    grouping = {"by": by, "level": level, "sort": sort, "observed": observed, "dropna": dropna}
    if not _tables.is_table(gdf):
        result = _dissolve_frame(gdf, grouping, aggfunc, kwargs, settings)
        return result if as_index else result.reset_index()
    table = _tables.to_table(gdf)
    combined, numbers = _combine(_tables.attributes(table), grouping, aggfunc, kwargs)
    return _tables.dissolve(table, numbers, combined.reset_index(drop=by is None and level is None), settings)


def _dissolve_frame(
    gdf: GeoDataFrame, grouping: dict[str, Any], aggfunc: Any, kwargs: dict[str, Any], settings: _engine.Settings
) -> GeoDataFrame:
    name = gdf.geometry.name
    combined, numbers = _combine(gdf.drop(columns=name), grouping, aggfunc, kwargs)
    count = len(combined)
    geometries = _engine.dissolve(np.asarray(gdf.geometry.array), numbers, count, settings).geometries()
    is_filled = _FILLS_UNUSED_GROUPS | np.isin(np.arange(count), numbers)
    geometries[shapely.is_missing(geometries) & is_filled] = shapely.GeometryCollection()

    combined.insert(0, name, GeometryArray(geometries, gdf.crs))
    return type(gdf)(combined, geometry=name)


def _combine(
    table: pd.DataFrame, grouping: dict[str, Any], aggfunc: Any, kwargs: dict[str, Any]
) -> tuple[pd.DataFrame, Integers]:
    """The attributes of each group, and the place among them of each row's group, or -1."""
    if grouping["by"] is None and grouping["level"] is None:
        grouping = grouping | {"by": np.zeros(len(table), dtype=np.int64)}
    combined = table.groupby(**grouping).agg(aggfunc, **kwargs)
    combined.columns = combined.columns.to_flat_index()
    positions = pd.DataFrame(table, copy=False)
    positions[_POSITION] = np.arange(len(table))
    return combined, _group_numbers(positions.groupby(**grouping)[_POSITION], len(table))


def _group_numbers(positions: Any, row_count: int) -> Integers:
    # Groups with no rows get no number, so the numbers are matched to the groups that have some.
    sizes = positions.size().to_numpy()
    ranks, _ = pd.factorize(positions.ngroup(), sort=True)
    # A `Grouper` may sort the rows. Shifted by nothing, the positions come in that same order.
    rows = positions.shift(0).to_numpy()[ranks >= 0].astype(np.int64)
    numbers = np.full(row_count, -1, dtype=np.int64)
    numbers[rows] = np.flatnonzero(sizes)[ranks[ranks >= 0]]
    return numbers
