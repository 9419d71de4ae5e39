"""`keep_zm`, on frames and on Arrow tables."""

import numpy as np
import overlace
import pyarrow as pa
import pytest
import shapely
from geopandas import GeoDataFrame

pytestmark = pytest.mark.filterwarnings("error:.*Z and M")


def planes(x, y):
    return np.array([100 + 2 * x - 3 * y, 0.5 * x + 0.25 * y])


def tilted(kind, *paths, axes="ZM"):
    def wkt(path):
        vertices = ([x, y, *planes(x, y)[["ZM".index(axis) for axis in axes]]] for x, y in path)
        text = ",".join(" ".join(map(str, vertex)) for vertex in vertices)
        return f"{kind} {axes} (({text}))" if kind == "POLYGON" else f"{kind} {axes} ({text})"

    return GeoDataFrame({"n": range(len(paths))}, geometry=shapely.from_wkt([*map(wkt, paths)]))


def as_table(frame):
    return pa.table({"n": frame["n"], "geometry": shapely.to_wkb(np.asarray(frame.geometry), flavor="iso")})


def geometries(result):
    return shapely.from_wkb(result["geometry"].to_pylist()) if isinstance(result, pa.Table) else result.geometry.array


RINGS = [(0, 0), (6, 1), (5, 6), (1, 5), (0, 0)], [(4, 2), (9, 0), (9, 7), (4, 2)]
MASK = GeoDataFrame(geometry=[shapely.MultiPolygon([shapely.box(2, 2, 3, 9), shapely.box(5, 2.5, 7, 3)])])
CALLS = {
    "overlay": ("POLYGON", lambda layer, **more: overlace.overlay(layer, MASK, "identity", True, **more)),
    "clip": ("LINESTRING", lambda layer, **more: overlace.clip(layer, MASK, **more)),
    "clip to bounds": ("LINESTRING", lambda layer, **more: overlace.clip(layer, (2, 0, 9, 4), **more)),
    "clip points": ("MULTIPOINT", lambda layer, **more: overlace.clip(layer, (-1, -1, 9, 5.5), **more)),
    "dissolve": ("POLYGON", overlace.dissolve),
    "clean": ("POLYGON", overlace.clean),
    "check": ("POLYGON", lambda layer, **more: overlace.check(layer, **more).problems),
    "split": ("POLYGON", lambda layer, **more: overlace.split(layer, MASK, **more)),
    "polygonize": ("LINESTRING", overlace.polygonize),
    "summarize": ("POLYGON", lambda layer, **more: overlace.summarize(layer, MASK, **more)),
}


@pytest.mark.parametrize("form", [lambda frame: frame, as_table], ids=["frame", "table"])
@pytest.mark.parametrize("axes", ["Z", "M", "ZM"])
@pytest.mark.parametrize("name", CALLS)
def test_a_plane_stays_that_plane(name, axes, form):
    kind, call = CALLS[name]
    found = geometries(call(form(tilted(kind, *RINGS, axes=axes)), keep_zm=True))
    x, y, *values = shapely.get_coordinates(found, include_z=True, include_m=True).T
    assert len(x) > 3
    for axis, own, expected in zip("ZM", values, planes(x, y), strict=True):
        np.testing.assert_allclose(own, expected if axis in axes else np.nan, atol=1e-12)

    with pytest.warns(UserWarning, match="Z and M values"):
        flat = geometries(call(form(tilted(kind, *RINGS, axes=axes))))
    assert shapely.equals_exact(found, flat).all()


@pytest.mark.parametrize("form", [lambda frame: frame, as_table], ids=["frame", "table"])
def test_the_warning_names_the_keyword(form):
    with pytest.warns(UserWarning, match="`keep_zm=True` keeps them"):
        overlace.dissolve(form(tilted("POLYGON", *RINGS)))


def test_a_row_with_no_values_stays_flat():
    result = overlace.overlay(tilted("POLYGON", RINGS[0], axes="Z"), MASK, "union", True, keep_zm=True)
    assert [*result.has_z] == [*result["n"].notna()] == [True, True, False]
