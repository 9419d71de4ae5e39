"""What GeoPandas checks before an overlay, with the exceptions and the words that its users' code looks for."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import shapely
from shapely import GeometryType

from overlace._arrays import DIMENSION_OF_TYPE, POLYGON, Geometries, Integers
from overlace._messages import warn

HOWS = ["intersection", "union", "identity", "symmetric_difference", "difference"]
#: Whether each operation keeps what is left of each layer.
KEEPS_REST = {
    "intersection": (False, False),
    "union": (True, True),
    "identity": (True, False),
    "symmetric_difference": (True, True),
    "difference": (True, False),
    "update": (True, True),
}


def check_how(how: str, allowed: list[str]) -> None:
    if how not in allowed:
        raise ValueError(f"`how` was '{how}' but is expected to be in {allowed}")


def warn_if_crs_differs(left: Any, right: Any) -> None:
    if left.crs != right.crs:
        names = [frame.crs.to_string()[:60] if frame.crs else None for frame in (left, right)]
        warn(
            "CRS mismatch between the CRS of left geometries and the CRS of right geometries.\n"
            f"They are overlaid as they are: call `to_crs()` on one first.\n\nLeft CRS: {names[0]}\n"
            f"Right CRS: {names[1]}\n"
        )


def dimensions_in(types: Integers) -> set[int]:
    """The dimensions of these type ids, but for nulls and collections."""
    return {int(dimension) for own, dimension in enumerate(DIMENSION_OF_TYPE) if (types == own).any()}


def refuse_mixed(dimensions: Iterable[set[int]]) -> None:
    for number, own in enumerate(dimensions, start=1):
        if len(own) > 1:
            raise NotImplementedError(f"df{number} contains mixed geometry types.")


def can_keep_geom_type(geometries: Geometries) -> bool:
    """Whether a layer has one type for a clip to keep. Warns if it has not."""
    types = shapely.get_type_id(geometries)
    if (types == GeometryType.GEOMETRYCOLLECTION).any():
        warn("keep_geom_type can not be called on a GeoDataFrame with GeometryCollection.")
    elif len(dimensions_in(types)) > 1:
        warn("keep_geom_type can not be called on a mixed type GeoDataFrame.")
    else:
        return True
    return False


def refuse_invalid(geometries: Geometries) -> None:
    polygons = geometries[shapely.get_dimensions(geometries) == POLYGON]
    if invalid := np.count_nonzero(~shapely.is_valid(polygons)):
        raise ValueError(
            f"You have passed make_valid=False along with {invalid} invalid input geometries. "
            "With make_valid=True they need no repair."
        )


def dimension_to_keep(geometries: Geometries) -> int | None:
    """That of the first geometry, if there is one."""
    first = np.array([*islice((own for own in geometries if own is not None), 1)], dtype=object)
    if (shapely.get_type_id(first) == GeometryType.GEOMETRYCOLLECTION).any():
        raise TypeError("`geom_type` does not support GeometryCollection.")
    return int(shapely.get_dimensions(first[0])) if len(first) else None
