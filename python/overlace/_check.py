"""`overlace.check`."""

from dataclasses import dataclass, field

from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _tables
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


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


@ends_before_exit
def check(
    gdf: GeoDataFrame | GeoSeries | Source,
    *,
    max_gap: float | None = None,
    geodesic: bool | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Check:
    """Find the invalid features, overlaps, borders whose vertices do not match, and gaps of a layer of polygons.

    Parameters
    ----------
    gdf
        The layer, or its path. For an Arrow table, the problems are a `pyarrow.Table`.
    max_gap
        A hole is a gap if no wider circle fits in it. In the units of the coordinates. By default none is.
    keep_zm
        Give the problems the Z and M of their features.
    geodesic, threads, memory_limit
        As for `overlay`.
    """
    request, layers = _engine.Request("check"), {"gdf": gdf}
    settings = _engine.Settings.of(
        max_gap=max_gap, geodesic=geodesic, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    if _tables.is_source(gdf):
        problems, counts = _tables.run(request, layers, settings)
    else:
        frames = _tables.frames(layers, settings)
        found, counts = _engine.on_frames(request, frames, settings)
        table = _join.table_of(found.columns).astype({"kind": str})
        problems = _join.with_geometry(table, found.geometries(), frames["gdf"], keep_layout=False)
    invalid, overlaps, mismatches, gaps, holes, empty = counts
    return Check(invalid, overlaps, mismatches, gaps, holes, empty, problems)
