"""`overlace.overlap_matrix`."""

from typing import Any, Literal

import numpy as np
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _tables
from overlace._guard import ends_before_exit
from overlace._tables import Source


@ends_before_exit
def overlap_matrix(
    df1: GeoDataFrame | GeoSeries | Source,
    df2: GeoDataFrame | GeoSeries | Source,
    values: Literal["size", "share_1", "share_2"] = "size",
    *,
    geodesic: bool | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Any:
    """One column of `overlaps` as a `scipy.sparse.csr_matrix`, with a row for each feature of `df1`.

    Parameters
    ----------
    df1, df2
        The layers. `df2` is reprojected to match.
    values
        The column. With "share_1", `counts @ matrix` shares the counts of `df1` out among the features of `df2`.
    geodesic, threads, memory_limit
        As for `overlay`.
    """
    try:
        from scipy.sparse import csr_matrix
    except ImportError as error:
        raise ImportError("A sparse matrix needs the scipy extra: pip install 'overlace[scipy]'") from error
    if values not in (columns := ["size", "share_1", "share_2"]):
        raise ValueError(f"`values` was {values!r} but is expected to be in {columns}")
    settings = _engine.Settings.of(geodesic=geodesic, threads=threads, memory_limit=memory_limit)
    frames = _tables.frames({"df1": df1, "df2": df2}, settings)
    pairs = dict(_engine.on_frames(_engine.Request("overlaps"), frames, settings)[0].columns)
    entries, rows = pairs[values], (pairs["row_1"], pairs["row_2"])
    if np.isnan(entries).any():
        raise ValueError(f"some pairs have no {values}: a feature has no share in one of a lower dimension")
    return csr_matrix((entries, rows), shape=tuple(map(len, frames.values())))
