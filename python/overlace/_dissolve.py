"""`overlace.dissolve`."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray

from overlace import _engine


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
    table = pd.DataFrame(gdf).drop(columns=name)
    groups = table.groupby(by, level=level, sort=sort, observed=observed, dropna=dropna)
    combined = groups.agg(aggfunc, **kwargs)
    combined.columns = combined.columns.to_flat_index()

    # Groups with no rows get no number, so the numbers are matched to the groups that have some.
    is_used = groups.size().to_numpy() > 0
    numbers, _ = pd.factorize(groups.ngroup(), sort=True)
    settings = _engine.Settings(grid_size=grid_size, threads=threads)
    pieces = _engine.dissolve(np.asarray(gdf.geometry.array), numbers.astype(np.int64), int(is_used.sum()), settings)
    joined = pieces.geometries()
    joined[shapely.is_missing(joined)] = shapely.GeometryCollection()
    geometries = np.full(len(combined), None, dtype=object)
    geometries[is_used] = joined

    combined.insert(0, name, GeometryArray(geometries, gdf.crs))
    result = GeoDataFrame(combined, geometry=name)
    return result if as_index else result.reset_index()
