"""`overlace.dissolve`."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray

from overlace import _engine
from overlace._arrays import Integers

#: Before version 3, pandas gives a group with no rows a missing value, and so does GeoPandas.
_FILLS_UNUSED_GROUPS = int(pd.__version__.partition(".")[0]) >= 3


def dissolve(
    gdf: GeoDataFrame,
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
    threads: int | None = None,
    **kwargs: Any,
) -> GeoDataFrame:
    """Join the geometries of each group, as `GeoDataFrame.dissolve` does.

    Parameters
    ----------
    gdf
        The layer.
    by, level, sort, observed, dropna
        The groups, as for `DataFrame.groupby`. With neither `by` nor `level`, all rows are one group.
    aggfunc, **kwargs
        How to combine the other columns, as for `DataFrameGroupBy.agg`.
    as_index
        Whether the keys of the groups become the index, or columns.
    method
        Has no effect, since one sweep serves every kind of input.
    grid_size, threads
        As for `overlay`.
    """
    if by is None and level is None:
        by = np.zeros(len(gdf), dtype=np.int64)
    name = gdf.geometry.name
    grouping = {"by": by, "level": level, "sort": sort, "observed": observed, "dropna": dropna}
    table = gdf.drop(columns=name)
    combined = table.groupby(**grouping).agg(aggfunc, **kwargs)
    combined.columns = combined.columns.to_flat_index()

    positions = pd.DataFrame(table, copy=False)
    positions[name] = np.arange(len(gdf))
    numbers, count = _group_numbers(positions.groupby(**grouping)[name], len(gdf))
    settings = _engine.Settings(grid_size=grid_size or None, threads=threads)
    geometries = _engine.dissolve(np.asarray(gdf.geometry.array), numbers, count, settings).geometries()
    is_filled = _FILLS_UNUSED_GROUPS | np.isin(np.arange(count), numbers)
    geometries[shapely.is_missing(geometries) & is_filled] = shapely.GeometryCollection()

    combined.insert(0, name, GeometryArray(geometries, gdf.crs))
    result = type(gdf)(combined, geometry=name)
    return result if as_index else result.reset_index()


def _group_numbers(positions: Any, row_count: int) -> tuple[Integers, int]:
    """The place of each row's group in an aggregation, or -1, and the number of groups, from the grouped positions."""
    # Groups with no rows get no number, so the numbers are matched to the groups that have some.
    sizes = positions.size().to_numpy()
    ranks, _ = pd.factorize(positions.ngroup(), sort=True)
    # A `Grouper` may sort the rows. Shifted by nothing, the positions come in that same order.
    rows = positions.shift(0).to_numpy()[ranks >= 0].astype(np.int64)
    numbers = np.full(row_count, -1, dtype=np.int64)
    numbers[rows] = np.flatnonzero(sizes)[ranks[ranks >= 0]]
    return numbers, len(sizes)
