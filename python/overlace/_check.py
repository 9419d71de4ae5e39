"""`overlace.check`."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _measuring, _tables
from overlace._tables import ArrowStream, Table


@dataclass(frozen=True)
class Check:
    """What `check` has found. Holes and empty features are no problem."""

    invalid: int
    overlaps: int
    mismatches: int
    gaps: int
    holes: int
    empty: int
    #: One row for each problem, with its `kind`, its `size`, and the positions of the `rows` that have a part in it.
    problems: GeoDataFrame | Table = field(repr=False, compare=False)

    @property
    def is_clean(self) -> bool:
        """Whether there is no problem, so that the layer is a valid coverage."""
        return not len(self.problems)


def check(
    gdf: GeoDataFrame | GeoSeries | ArrowStream,
    *,
    max_gap: float | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> Check:
    """Find the invalid features, overlaps, borders whose vertices do not match, and gaps of a layer of polygons.

    Parameters
    ----------
    gdf
        The layer. For an Arrow table, the problems are a `pyarrow.Table`.
    max_gap
        A hole is a gap if no wider circle fits in it. In the units of the coordinates. By default none is.
    keep_zm
        Give the problems the Z and M of their features.
    threads, memory_limit
        As for `overlay`.
    """
    settings = _engine.Settings(max_gap=max_gap, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit)
    if _tables.is_table(gdf):
        problems, (holes, empty) = _tables.check(gdf, settings)
        kinds = problems["kind"].to_pylist()
    else:
        frame = _measuring.frames({"gdf": gdf})["gdf"]
        settings = settings._replace(geodesic=_measuring.is_in_degrees(frame))
        pieces, kinds, (holes, empty) = _engine.check(np.asarray(frame.geometry.array), settings)
        rows = _join.covering_features(pieces.sources)["features_1"]
        table = pd.DataFrame({"kind": pd.Series(kinds, dtype=str), "size": pieces.shares[0], "rows": rows})
        problems = _join.with_geometry(table, pieces.geometries(), frame, keep_layout=False)
    counts = Counter(kinds)
    return Check(counts["invalid"], counts["overlap"], counts["mismatch"], counts["gap"], holes, empty, problems)
