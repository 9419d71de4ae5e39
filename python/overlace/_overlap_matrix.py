"""`overlace.overlap_matrix`."""

from typing import Any, Literal

import numpy as np
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _measuring
from overlace._tables import ArrowStream


def overlap_matrix(
    df1: GeoDataFrame | GeoSeries | ArrowStream,
    df2: GeoDataFrame | GeoSeries | ArrowStream,
    values: Literal["size", "share_1", "share_2"] = "size",
    *,
    geodesic: bool | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> Any:
    """One column of `overlaps` as a `scipy.sparse.csr_matrix`, with a row for each feature of `df1`.

    Parameters
    ----------
    df1, df2
        The layers. `df2` is reprojected to match.
    values
        The column. With "share_1", `counts @ matrix` shares the counts of `df1` out among the features of `df2`.
    geodesic
        Whether to measure on the ellipsoid, in metres. By default that is so if the CRS is geographic.
    threads, memory_limit
        As for `overlay`.
    """
    try:
        from scipy.sparse import csr_matrix
    except ImportError as error:
        raise ImportError("A sparse matrix needs the scipy extra: pip install 'overlace[scipy]'") from error
    if values not in (columns := ["size", "share_1", "share_2"]):
        raise ValueError(f"`values` was {values!r} but is expected to be in {columns}")
    geometries, geodesic = _measuring.aligned(_measuring.frames({"df1": df1, "df2": df2}), geodesic)
    rows, sizes, shares, _ = _engine.overlaps(
        geometries, _engine.Settings(geodesic=geodesic, threads=threads, memory_limit=memory_limit)
    )
    entries = [sizes, *shares][columns.index(values)]
    if np.isnan(entries).any():
        raise ValueError(f"some pairs have no {values}: a feature has no share in one of a lower dimension")
    return csr_matrix((entries, tuple(rows)), shape=tuple(map(len, geometries.values())))
