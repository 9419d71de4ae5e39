"""`overlace.overlay`."""

import logging
from collections.abc import Hashable, Sequence
from typing import Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _checks, _engine, _join, _tables
from overlace._arrays import DIMENSIONS, POLYGON
from overlace._tables import ArrowStream, Table
from overlace._warn import warn, warn_of_features

How = Literal["intersection", "union", "identity", "symmetric_difference", "difference"]


def overlay(
    df1: GeoDataFrame | ArrowStream,
    df2: GeoDataFrame | ArrowStream,
    how: How | Literal["update"] = "intersection",
    keep_geom_type: bool | None = None,
    make_valid: bool = True,
    *,
    grid_size: float | None = None,
    snap: float | None = None,
    min_area: float | None = None,
    apportion: str | Sequence[Hashable] = (),
    rows: Literal["pairs", "faces"] = "pairs",
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> GeoDataFrame | Table:
    """Overlay two frames, as `geopandas.overlay` does, but exactly and in one sweep.

    Parameters
    ----------
    df1, df2
        The layers. Each holds only polygons, only lines or only points. If `df1` is an Arrow table, the result is a
        `pyarrow.Table`, and `df2` is reprojected to match.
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
    keep_zm
        Keep Z and M. A vertex keeps its values, and a new one is interpolated from the features of its row.
    threads
        How many to use. The default is one for each core, and the result is the same.
    memory_limit
        The bytes that the engine may take before it raises MemoryError. By default, what the machine has.
    """
    _checks.check_how(how, [*_checks.HOWS, "update"])
    if rows not in ("pairs", "faces"):
        raise ValueError(f"`rows` was {rows!r} but is expected to be 'pairs' or 'faces'")
    if isinstance(df1, GeoSeries) or isinstance(df2, GeoSeries):
        raise NotImplementedError("overlay currently only implemented for GeoDataFrames")
    fields = [apportion] if isinstance(apportion, str) else list(apportion)
    settings = _engine.Settings(
        keep_lower_dimensions=keep_geom_type not in (None, True) and rows == "pairs",
        faces=rows == "faces",
        apportion=[str(field) for field in fields],
        grid_size=grid_size,
        snap=snap,
        min_area=min_area,
        keep_zm=keep_zm,
        threads=threads,
        memory_limit=memory_limit,
    )
    if not _tables.is_table(df1):
        return _overlay_frames(df1, _tables.to_frame(df2), how, keep_geom_type, make_valid, fields, settings)
    if not make_valid:
        raise ValueError("`make_valid=False` is not offered for Arrow tables, whose polygons need no repair")
    return _tables.overlay({"df1": df1, "df2": df2}, how, settings, tells_of_types=keep_geom_type is None)


def _overlay_frames(
    df1: GeoDataFrame,
    df2: GeoDataFrame,
    how: str,
    keep_geom_type: bool | None,
    make_valid: bool,
    fields: Sequence[Hashable],
    settings: _engine.Settings,
) -> GeoDataFrame:
    _checks.warn_if_crs_differs(df1, df2)
    layers = {"df1": np.asarray(df1.geometry.array), "df2": np.asarray(df2.geometry.array)}
    _checks.refuse_mixed(map(_checks.dimensions_in, layers.values()))
    if not make_valid:
        for geometries in layers.values():
            _checks.refuse_invalid(geometries)
    dimension = _checks.dimension_to_keep(layers["df1"]) if keep_geom_type in (None, True) else None
    if keep_geom_type in (None, True) and not len(df1) and how != "intersection":
        warn("`keep_geom_type=True` is invalid when df1 is empty, so all types are kept.")
    tables = _join.shown([_join.attributes(frame, how) for frame in (df1, df2)], how)
    _join.check_apportioned(tables, fields)

    for (name, geometries), keeps_rest in zip(layers.items(), _checks.KEEPS_REST[how], strict=True):
        if keeps_rest:
            is_empty = shapely.is_missing(geometries) | shapely.is_empty(geometries)
            warn_of_features(name, is_empty, "with null or empty geometry gave no rows")

    settings = settings._replace(
        # Rows that only touch are counted for the warning.
        keep_lower_dimensions=not keep_geom_type and not settings.faces,
        sample_touches=dimension == POLYGON,
        geodesic=bool(df1.crs and df1.crs.is_geographic),
    )
    pieces = _engine.overlay(layers, how, settings)
    geometries = pieces.geometries(dimension)
    _report(pieces, dimension if keep_geom_type is None else None)
    if settings.faces:
        return _join.with_geometry(_join.covering_features(pieces.sources), geometries, df1, keep_layout=False)

    is_kept = ~shapely.is_missing(geometries)
    sources = [pieces.source_rows(layer)[is_kept] for layer in range(len(tables))]
    if how == "difference":
        rest: GeoDataFrame = _join.with_new_geometry(df1, sources[0], geometries[is_kept]).reset_index(drop=True)
        if fields:
            _join.apportion(rest, fields, pieces.shares[0][is_kept])
        return rest
    # An update takes each row from one layer alone, so its integers need no room for missing values.
    own = [source != _engine.ABSENT if how == "update" else np.full(len(source), True) for source in sources]
    taken = [_join.take(table, source[is_own]) for table, source, is_own in zip(tables, sources, own, strict=True)]
    for table, shares, is_own in zip(taken, pieces.shares, own, strict=False):
        _join.apportion(table, fields, shares[is_kept][is_own])
    table = _join.one_below_the_other(taken) if how == "update" else _join.side_by_side(taken)
    return _join.with_geometry(table, geometries[is_kept], df1, keep_layout=False)


def _report(pieces: _engine.Pieces, only_dimension: int | None) -> None:
    if pieces.merged:
        faces, area, *left = pieces.merged
        logger = logging.getLogger("overlace")
        logger.info("%d small faces changed owner, with an area of %g in all", faces, area)
        if any(left):
            logger.info("%d had to stay with no neighbour in the result, and %d as the last face of a feature", *left)
    if only_dimension is None:
        return
    rows = [pieces.parts[other][3] for other in DIMENSIONS if other != only_dimension]
    if dropped := len(np.unique(np.concatenate(rows))):
        warn(
            f"`keep_geom_type=True` in overlay resulted in {dropped} dropped geometries of different geometry types "
            "than df1 has. Set `keep_geom_type=False` to keep them."
        )
