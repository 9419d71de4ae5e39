"""`overlace.overlay`."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _checks, _engine, _join, _tables
from overlace._arrays import DIMENSIONS, POLYGON
from overlace._columns import DecimalMark, as_text, listed
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._messages import warn
from overlace._tables import Source, Table

How = Literal["intersection", "union", "identity", "symmetric_difference", "difference"]


@ends_before_exit
def overlay(
    df1: GeoDataFrame | Source,
    df2: GeoDataFrame | Source,
    how: How | Literal["update"] = "intersection",
    keep_geom_type: bool | None = None,
    make_valid: bool = True,
    *,
    grid_size: float | None = None,
    snap: float | None = None,
    min_area: float | None = None,
    apportion: str | Sequence[Hashable] = (),
    rows: Literal["pairs", "faces"] = "pairs",
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> GeoDataFrame | Table:
    """Overlay two frames, as `geopandas.overlay` does, but exactly and in one sweep.

    Parameters
    ----------
    df1, df2
        The layers, as frames, Arrow tables or paths. Unless both are frames, `df2` is reprojected to match. A frame
        holds only polygons, only lines or only points. If `df1` is an Arrow table, the result is a `pyarrow.Table`.
    how
        Which pieces to keep. With "update", `df2` replaces `df1` where they overlap.
    keep_geom_type
        True keeps only results of the dimension of `df1`, and False keeps all. None is True, with a warning if
        anything is dropped.
    make_valid
        False raises a ValueError for invalid polygons. Otherwise they are taken as they are: a polygon's interior is
        even-odd over its rings, and a feature's is the union of its polygons.
    grid_size
        Snap-round the result to a grid of this spacing, in the units of the coordinates.
    snap
        Move `df2` onto `df1` where it is within this distance, in the units of the coordinates.
    min_area
        Merge each smaller face into a neighbour. In square metres if the CRS is geographic.
    apportion
        Columns to scale by each piece's share of its source feature.
    rows
        With "faces", each row is one face, with the positions and the count of the features that cover it.
    geodesic
        Whether to measure areas and lengths on the ellipsoid, in metres. By default that is so if the CRS is
        geographic, and a warning tells where a projection distorts them by over 1%.
    decimal_mark
        That of text which is read as numbers. It is needed only where all values could have either, as "1,200" can.
    keep_zm
        Keep Z and M. A vertex keeps its values, and a new one is interpolated from the features of its row.
    threads
        How many to use. The default is one for each core, and the result is the same.
    memory_limit
        What the engine may take before it raises MemoryError, in bytes or as text such as "100MB". By default, what
        the machine has.
    """
    _checks.check_how(how, [*_checks.HOWS, "update"])
    if rows not in ("pairs", "faces"):
        raise ValueError(f"`rows` was {rows!r} but is expected to be 'pairs' or 'faces'")
    if isinstance(df1, GeoSeries) or isinstance(df2, GeoSeries):
        raise NotImplementedError("overlay currently only implemented for GeoDataFrames")
    settings = Settings.of(
        keep_lower_dimensions=keep_geom_type not in (None, True) and rows == "pairs",
        expect_lost_dimensions=keep_geom_type is not None,
        faces=rows == "faces",
        apportion=as_text(apportion),
        grid_size=grid_size,
        snap=snap,
        min_area=min_area,
        geodesic=geodesic,
        decimal_mark=decimal_mark,
        keep_zm=keep_zm,
        threads=threads,
        memory_limit=memory_limit,
    )
    if _tables.is_source(df1) and not make_valid:
        raise ValueError("`make_valid=False` is not offered for tables and paths, whose polygons need no repair")
    if isinstance(df1, GeoDataFrame) and isinstance(df2, GeoDataFrame):
        _checks.warn_if_crs_differs(df1, df2)
        settings = settings._replace(assume_same_crs=True)
    on_frames = partial(_overlay_frames, keep_geom_type, make_valid, listed(apportion))
    return _tables.dispatch(Request(how), {"df1": df1, "df2": df2}, settings, on_frames)


def _overlay_frames(
    keep_geom_type: bool | None,
    make_valid: bool,
    fields: Sequence[Hashable],
    request: Request,
    frames: Frames,
    settings: Settings,
) -> GeoDataFrame:
    how = request.operation
    df1, layers = frames["df1"], [np.asarray(frame.geometry.array) for frame in frames.values()]
    types = [*map(shapely.get_type_id, layers)]
    _checks.refuse_mixed(map(_checks.dimensions_in, types))
    if not make_valid:
        for geometries in layers:
            _checks.refuse_invalid(geometries)
    dimension = _checks.dimension_to_keep(layers[0]) if keep_geom_type in (None, True) else None
    if keep_geom_type in (None, True) and not len(df1) and how != "intersection":
        warn("`keep_geom_type=True` is invalid when df1 is empty, so all types are kept.")
    tables = _join.shown([_join.attributes(frame, how) for frame in frames.values()], how)
    apportioned = _join.apportioned(dict(zip(frames, tables, strict=False)), fields)

    # Rows that only touch are counted for the warning.
    settings = settings._replace(
        keep_lower_dimensions=not keep_geom_type and not settings.faces, sample_touches=dimension == POLYGON
    )
    pieces, _ = _engine.on_frames(request, frames, settings, [*map(_join.to_read, frames, apportioned)], types=types)
    # The first column has the features of df1, except in rows of faces.
    geometries = (
        pieces.geometries(dimension) if settings.faces else pieces.geometries_from(pieces.values()[0], dimension)
    )
    if keep_geom_type is None and dimension is not None:
        _warn_of_other_dimensions(pieces, dimension)
    like = df1 if settings.assume_same_crs else _join.in_first_crs(frames)
    if settings.faces:
        return _join.with_geometry(_join.table_of(pieces.columns), geometries, like, keep_layout=False)

    is_kept = ~shapely.is_missing(geometries)
    if not is_kept.all():
        geometries = geometries[is_kept]
    made, by_name, taken = iter(pieces.values()), dict(pieces.columns), []
    for number, (table, columns) in enumerate(zip(tables, apportioned, strict=True)):
        # An update joins the columns of one name, and takes each row from one layer. So its integers stay integers.
        rows = by_name[f"row of df{number + 1}"] if how == "update" else next(made)
        is_own = is_kept & (rows != _engine.ABSENT) if how == "update" else is_kept
        if how == "difference":
            own = _join.with_new_geometry(like, rows[is_own], geometries).reset_index(drop=True)
        else:
            own = _join.take(table, rows[is_own])
        for column in columns:
            values = by_name[str(column.name)] if how == "update" else next(made)
            _join.set_apportioned(own, column.name, values[is_own])
        taken.append(own)
    if how == "difference":
        return taken[0]
    table = _join.one_below_the_other(taken) if how == "update" else _join.side_by_side(taken)
    return _join.with_geometry(table, geometries, like, keep_layout=False)


def _warn_of_other_dimensions(pieces: _engine.Arrays, dimension: int) -> None:
    rows = [pieces.parts[other][3] for other in DIMENSIONS if other != dimension]
    if dropped := len(np.unique(np.concatenate(rows))):
        warn(
            f"`keep_geom_type=True` in overlay resulted in {dropped} dropped geometries of different geometry types "
            "than df1 has. Set `keep_geom_type=False` to keep them."
        )
