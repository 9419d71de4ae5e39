"""What the functions that measure frames share: their coordinate system and the columns that they name."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import isclose, radians
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _tables
from overlace._arrays import Geometries
from overlace._warn import warn, warn_of_features

#: The name of one column, or those of several.
Names = Hashable | Sequence[Hashable]


def listed(names: Names) -> list[Hashable]:
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def as_text(names: Names) -> list[str]:
    return [str(name) for name in listed(names)]


def frames(layers: Mapping[str, Any]) -> dict[str, GeoDataFrame]:
    """A series or an Arrow table stands for a frame."""

    def frame(name: str, layer: Any) -> GeoDataFrame:
        layer = GeoDataFrame(geometry=layer) if isinstance(layer, GeoSeries) else _tables.to_frame(layer)
        if not isinstance(layer, GeoDataFrame):
            raise TypeError(f"`{name}` should be a GeoDataFrame, a GeoSeries or an Arrow table, got {type(layer)}")
        return layer

    return {name: frame(name, layer) for name, layer in layers.items()}


def column(frame: GeoDataFrame, layer: str, name: Hashable) -> pd.Series:
    if name not in frame.columns:
        raise KeyError(f"there is no column {name!r}: {layer} has {[*frame.columns]}")
    if isinstance(found := frame[name], pd.DataFrame):
        raise ValueError(f"{layer} has several columns named {name!r}")
    return found


def holds_numbers(column: pd.Series) -> bool:
    """They may be objects. A column with no value at all passes, whatever its dtype."""
    return bool(
        pd.api.types.is_any_real_numeric_dtype(column.dtype)
        or pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float", "decimal")
        or column.isna().all()
    )


@contextmanager
def grouping(column: pd.Series) -> Iterator[None]:
    """Names the column if pandas cannot group its values, as with lists."""
    try:
        yield
    except (TypeError, NotImplementedError) as error:
        raise TypeError(f"the values of the column {column.name!r} cannot be categories: {error}") from error


def is_in_degrees(frame: GeoDataFrame) -> bool:
    crs = frame.crs
    return bool(crs and crs.is_geographic and isclose(crs.axis_info[0].unit_conversion_factor, radians(1)))


def aligned(
    layers: Mapping[str, GeoDataFrame], geodesic: bool | None = None, fate: str = "had nothing to measure"
) -> tuple[dict[str, Geometries], bool]:
    """The geometries in the system of the first layer that has one, and whether to measure them on the ellipsoid."""
    first, crs = next(((name, layer.crs) for name, layer in layers.items() if layer.crs), (None, None))
    geodesic = bool(crs and crs.is_geographic) if geodesic is None else geodesic
    if geodesic and first and crs and crs.is_geographic and not is_in_degrees(layers[first]):
        raise ValueError(f"{first}: sizes cannot be measured in {crs.name}, whose angles are not degrees; reproject it")
    geometries = {}
    for name, layer in layers.items():
        array = layer.geometry.array
        if crs and not layer.crs:
            warn(f"{name}: the coordinate system is unknown; assumed to match {first}, {crs.name}")
        elif crs and not crs.equals(layer.crs, ignore_axis_order=True):
            warn(f"{name}: its vertices were reprojected from {layer.crs.name} to {crs.name}")
            array = array.to_crs(crs)
        geometries[name] = own = np.asarray(array)
        is_empty = shapely.is_missing(own) | shapely.is_empty(own)
        warn_of_features(name, is_empty, f"with null or empty geometry {fate}")
    return geometries, geodesic
