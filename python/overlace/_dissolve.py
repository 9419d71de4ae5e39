"""`overlace.dissolve`."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray

from overlace import _engine, _tables
from overlace._arrays import Integers
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table

#: The name of a column that no layer has.
_POSITION = "\0position"


@ends_before_exit
def dissolve(
    gdf: GeoDataFrame | Source,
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
    memory_limit: int | str | None = None,
    **kwargs: Any,
) -> GeoDataFrame | Table:
    """Join the geometries of each group, as `GeoDataFrame.dissolve` does.

    Parameters
    ----------
    gdf
        The layer, or its path. An Arrow table gives a `pyarrow.Table`, which has the keys of the groups as columns.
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
    settings = _engine.Settings.of(
        grid_size=grid_size or None, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    grouping = {"by": by, "level": level, "sort": sort, "observed": observed, "dropna": dropna}
    if not _tables.is_table(gdf):
        result = _dissolve_frame(_tables.to_frame("gdf", gdf, settings), grouping, aggfunc, kwargs, settings)
        return result if as_index else result.reset_index()
    table = _tables.to_table(gdf)
    combined, numbers, _ = _combine(_tables.attributes(table), grouping, aggfunc, kwargs)
    return _tables.dissolve(table, numbers, combined.reset_index(drop=by is None and level is None), settings)


def _dissolve_frame(
    gdf: GeoDataFrame, grouping: dict[str, Any], aggfunc: Any, kwargs: dict[str, Any], settings: _engine.Settings
) -> GeoDataFrame:
    name = gdf.geometry.name
    combined, numbers, positions = _combine(gdf.drop(columns=name), grouping, aggfunc, kwargs)
    count = len(combined)
    request = _engine.Request("dissolve", group_count=count)
    geometries = _engine.on_frames(request, {"gdf": gdf}, settings, groups=numbers)[0].geometries()
    is_filled = np.isin(np.arange(count), numbers)
    if not is_filled.all():
        # pandas 2 skips some groups that have no rows, and so GeoPandas gives those a missing value.
        is_filled = positions.agg(lambda _: 1.0).notna().to_numpy()
    geometries[shapely.is_missing(geometries) & is_filled] = shapely.GeometryCollection()

    combined.insert(0, name, GeometryArray(geometries, gdf.crs))
    return type(gdf)(combined, geometry=name)


def _combine(
    table: pd.DataFrame, grouping: dict[str, Any], aggfunc: Any, kwargs: dict[str, Any]
) -> tuple[pd.DataFrame, Integers, Any]:
    """The attributes of each group, the place among them of each row's group or -1, and the grouped row numbers."""
    if grouping["by"] is None and grouping["level"] is None:
        grouping = grouping | {"by": np.zeros(len(table), dtype=np.int64)}
    combined = table.groupby(**grouping).agg(aggfunc, **kwargs)
    combined.columns = combined.columns.to_flat_index()
    positions = pd.DataFrame(table, copy=False)
    positions[_POSITION] = np.arange(len(table))
    grouped = positions.groupby(**grouping)[_POSITION]
    return combined, _group_numbers(grouped, len(table)), grouped


def _group_numbers(positions: Any, row_count: int) -> Integers:
    # A `Grouper` may sort the rows. Shifted by nothing, the positions come in that same order.
    ranks, _ = pd.factorize(positions.ngroup())
    rank_of_row = np.full(row_count, -1)
    rank_of_row[positions.shift(0).to_numpy()[ranks >= 0].astype(np.int64)] = ranks[ranks >= 0]
    # `ngroup` does not always follow the order of the aggregates. So each of those names one of its rows.
    members = positions.min().to_numpy(dtype=np.float64, na_value=np.nan)
    places = np.flatnonzero(positions.size().to_numpy())
    place_of_rank = np.full(row_count + 1, -1, dtype=np.int64)
    place_of_rank[rank_of_row[members[places].astype(np.int64)]] = places
    return np.where(rank_of_row >= 0, place_of_rank[rank_of_row], -1)
