"""A call that converts only some features, or makes no new points, gives what one that does all the work gives."""

import warnings

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import pytest
import shapely
from overlace import _engine, _native

SIDE = 72
MASK = shapely.Point(40.2, 40.3).buffer(2)
CALLS = {
    "clip": overlace.clip,
    "clip to one type": lambda large, small: overlace.clip(large, small, keep_geom_type=True),
    "clip by bounds": lambda large, small: overlace.clip(large, small.total_bounds),
    "intersection": overlace.overlay,
    "intersection, small first": lambda large, small: overlace.overlay(small, large, keep_geom_type=False),
    "identity": lambda large, small: overlace.overlay(small, large, "identity", keep_geom_type=True),
    "difference": lambda large, small: overlace.overlay(small, large, "difference"),
}


def frame(geometries):
    count = len(geometries)
    return gpd.GeoDataFrame({"id": np.arange(count)}, geometry=list(geometries), crs=32631).set_axis(-np.arange(count))


def squares():
    x, y = np.argwhere(np.ones((SIDE, SIDE))).T
    return list(shapely.box(x, y, x + 1, y + 1))


def outcome(call, *layers):
    """With each geometry as its bytes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*layers)
    return result.to_wkb(), [str(own.message) for own in caught]


@pytest.fixture
def compare(monkeypatch):
    """Gives the rows and the warnings, and whether an excerpt gave them."""

    def compare(call, geometries, mask=MASK):
        layers, whole_runs, run = (frame(geometries), frame(np.atleast_1d(mask))), [], _native.run
        monkeypatch.setattr(_native, "run", lambda *arguments: whole_runs.append(1) or run(*arguments))
        rows, said = outcome(call, *layers)
        is_excerpt = not whole_runs
        monkeypatch.setattr(_native, "frame_to_excerpt", lambda *_: None)
        expected, expected_said = outcome(call, *layers)
        pd.testing.assert_frame_equal(rows, expected)
        assert said == expected_said
        return rows, said, is_excerpt

    return compare


@pytest.mark.parametrize("name", CALLS)
def test_rows_and_warnings_have_the_numbers_of_the_whole_frame(compare, name):
    geometries = squares()
    geometries[0] = geometries[700] = None
    geometries[900] = shapely.Polygon()
    geometries[3000:3000] = [shapely.force_3d(shapely.box(39, 41, 40, 42))]
    geometries[3001] = shapely.Polygon([(40, 40), (41, 40), (40, 40), (40, 40)])
    rows, said, is_excerpt = compare(CALLS[name], geometries)
    assert is_excerpt and (len(rows) > 20 or name == "difference")
    assert any("3 features" in own and "row 0" in own for own in said)
    assert any("row 3001" in own for own in said) and any("Z and M" in own for own in said)


@pytest.mark.parametrize("wrap", [lambda own: own, lambda own: shapely.MultiPolygon([own])])
def test_a_hole_outside_its_shell_is_found(compare, wrap):
    stray = shapely.Polygon(shapely.box(0, 0, 1, 1).exterior, [shapely.box(40, 40, 41, 41).exterior])
    rows, _, is_excerpt = compare(overlace.clip, [*squares(), wrap(stray)])
    assert is_excerpt and rows["id"].iloc[-1] == SIDE**2


@pytest.mark.parametrize("is_deep", [False, True])
def test_depth_is_that_of_the_whole_frame(compare, is_deep):
    """Two features cross near the mask, and gain vertices from that unless the layer is deep elsewhere."""
    far = shapely.buffer(shapely.points(np.random.default_rng(0).uniform(0, 20, (SIDE**2, 2))), 1, quad_segs=1)
    near = [shapely.box(100, 100, 102, 102), shapely.box(101, 101, 103, 103)]
    rows, _, _ = compare(overlace.clip, [*(far if is_deep else squares()), *near], shapely.box(99, 99, 104, 104))
    assert shapely.get_num_coordinates(shapely.from_wkb(rows["geometry"])).tolist() == [5 if is_deep else 7] * 2


def test_a_deep_mask_meets_the_whole_frame(compare):
    assert not compare(overlace.clip, squares(), shapely.buffer(MASK.centroid, np.linspace(1, 2, 20), quad_segs=2))[2]


def test_points_with_no_place_are_reported_wherever_they_are(compare):
    points = list(shapely.centroid(squares()))
    points[100], points[200] = shapely.Point(np.inf, 0), shapely.MultiPoint([(np.nan, np.nan), (40, 40)])
    rows, said, is_excerpt = compare(overlace.clip, points)
    assert is_excerpt and 200 in rows["id"].to_numpy() and "row 100" in said[0]


def test_an_error_names_the_row_in_the_whole_frame():
    with pytest.raises(ValueError, match=rf"gdf.* {SIDE**2}\b.*larger than"):
        overlace.clip(frame([*squares(), shapely.box(1e101, 0, 2e101, 1)]), MASK)


@pytest.mark.parametrize("keywords", [{"grid_size": 0.5}, {"apportion": "id"}, {"keep_zm": True}, {"how": "union"}])
def test_other_jobs_read_all_features(compare, keywords):
    assert not compare(lambda *layers: overlace.overlay(*layers, **keywords), squares())[2]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("call", [overlace.clip, overlace.overlay])
def test_points_are_the_callers_own(call):
    points = [shapely.Point(0, 0), None, shapely.Point(40, 40), shapely.Point(41, 40)]
    result = call(frame(points), frame([MASK]))
    assert [id(own) for own in result.geometry] == [id(own) for own in points[2:]]


@pytest.mark.parametrize("how", ["intersection", "union", "identity", "difference", "update"])
@pytest.mark.parametrize("keywords", [{}, {"grid_size": 1}, {"keep_geom_type": False}])
@pytest.mark.parametrize("odd", [None, shapely.Point(40.4, 41, 7), shapely.MultiPoint([(40.4, 41)])])
def test_points_that_change_are_made_anew(monkeypatch, how, keywords, odd):
    layers = frame([shapely.Point(0.4, 0), shapely.Point(40.4, 40), odd]), frame([MASK, MASK.buffer(1)])
    rows, _ = outcome(lambda *own: overlace.overlay(*own, how, **keywords), *layers)
    monkeypatch.setattr(_engine.Arrays, "geometries_from", lambda own, _, dimension: own.geometries(dimension))
    pd.testing.assert_frame_equal(rows, outcome(lambda *own: overlace.overlay(*own, how, **keywords), *layers)[0])
