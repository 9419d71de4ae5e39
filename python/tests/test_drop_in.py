"""The same frames as GeoPandas gives."""

import subprocess
import sys

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from shapely import box


def boxes(*spans, **columns):
    return gpd.GeoDataFrame(columns, geometry=[box(left, 0, right, 1) for left, right in spans], crs=32631)


def command(*arguments):
    """Its notices. It gets a process of its own, since it takes over the handling of signals."""
    done = subprocess.run([sys.executable, "-m", "overlace", *arguments], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 3), done.stderr
    return [line.removeprefix("notice: ") for line in done.stderr.splitlines() if line.startswith("notice: ")]


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    assert_geodataframe_equal(ours, theirs)
    assert ours.geom_type.equals(theirs.geom_type)


@pytest.fixture
def typed():
    return boxes(
        (0, 4),
        (4, 6),
        (20, 21),
        id=[1, 2, 3],
        flag=[True, False, True],
        kind=pd.Categorical(["x", "y", "x"], ordered=True),
        when=pd.date_range("2020-01-01", periods=3, tz="Europe/Oslo"),
        thing=[{"a": 1}, [2], "three"],
        maybe=pd.array([1, None, 3], dtype="Int8"),
    ).set_axis(["p", "q", "q"])


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("keep_geom_type", [False, True])
def test_columns_of_any_dtype(typed, how, keep_geom_type, swapped):
    frames = [typed, boxes((3, 8), (21, 22), id=[7, 8], soil=["clay", "sand"])][:: -1 if swapped else 1]
    assert_same(overlace.overlay(*frames, how, keep_geom_type), gpd.overlay(*frames, how, keep_geom_type))


def test_real_layers(counties, zones, how):
    ours, theirs = (overlay(counties, zones, how, keep_geom_type=True) for overlay in (overlace.overlay, gpd.overlay))
    ours, theirs = (
        frame[shapely.area(frame.geometry.array) > 1e-13].reset_index(drop=True) for frame in (ours, theirs)
    )
    pd.testing.assert_frame_equal(ours.drop(columns="geometry"), theirs.drop(columns="geometry"))
    np.testing.assert_allclose(shapely.area(ours.geometry.array), shapely.area(theirs.geometry.array), atol=1e-12)
    assert ours.is_valid.all()


def test_nested_collections_holes_and_nulls_cross_over():
    nested = "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION (MULTIPOINT ((1 1), EMPTY, (2 2))), LINESTRING (5 5, 6 6))"
    holed = "MULTIPOLYGON (((10 0, 19 0, 19 9, 10 0), (15 1, 17 1, 17 3, 15 1)), ((20 0, 21 0, 21 1, 20 0)))"
    series = gpd.GeoSeries.from_wkt([None, nested, "POLYGON EMPTY", holed])
    clipped = overlace.clip(series, (0, -1, 30, 30))
    assert clipped.index.tolist() == [1, 3]
    assert clipped[1].wkt == "GEOMETRYCOLLECTION (LINESTRING (5 5, 6 6), POINT (1 1), POINT (2 2))"
    assert clipped[3].equals(series[3])


@pytest.mark.parametrize(
    ("second", "arguments", "error", "words"),
    [
        (boxes((0, 1)), {"how": "xor"}, ValueError, "`how` was 'xor'"),
        (boxes((0, 1)).geometry, {}, NotImplementedError, "GeoDataFrames"),
        (
            boxes((0, 1), (0, 1)).set_geometry([box(0, 0, 1, 1), shapely.Point(0, 0)], crs=32631),
            {},
            NotImplementedError,
            "df2 contains mixed",
        ),
        (boxes((1, 1)), {"make_valid": False}, ValueError, "1 invalid input"),
    ],
)
def test_the_same_exceptions(second, arguments, error, words):
    for overlay in (overlace.overlay, gpd.overlay):
        with pytest.raises(error, match=words):
            overlay(boxes((0, 2)), second, **arguments)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (boxes((0, 1)), boxes((1, 2)), "resulted in 1 dropped geometries"),
        (boxes((0, 1)), boxes((0, 2)).set_crs(3857, allow_override=True), "CRS mismatch between the CRS"),
        (boxes(), boxes((0, 2)), "is invalid when df1 is empty"),
    ],
)
def test_the_same_warnings(first, second, words):
    for overlay in (overlace.overlay, gpd.overlay):
        with pytest.warns(UserWarning, match=words):
            overlay(first, second, how="union")


def test_the_warning_counts_every_row_that_loses_something(counties):
    whole = overlace.overlay(counties, counties, keep_geom_type=False)
    losing = (~whole.geom_type.str.endswith("Polygon")).sum()
    with pytest.warns(UserWarning, match=f"resulted in {losing} dropped"):
        kept = overlace.overlay(counties, counties)
    assert kept.geometry.tolist() == overlace.overlay(counties, counties, keep_geom_type=True).geometry.tolist()


@pytest.mark.parametrize("mask", [boxes((3, 5), (5, 20)), box(3, 0, 20, 1), (3, -1, 19, 2), (50, 50, 60, 60)])
def test_clip(typed, mask):
    typed = typed.set_axis([5, 3, 9])
    assert_same(overlace.clip(typed, mask, sort=True), gpd.clip(typed, mask, sort=True))


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"by": "flag"},
        {"by": ["flag", "kind"], "as_index": False, "observed": True},
        {"by": "maybe", "aggfunc": {"id": ["sum", "max"]}},
        {"by": "maybe", "dropna": False, "sort": False},
        {"level": 0},
    ],
)
def test_dissolve(typed, arguments):
    assert_same(overlace.dissolve(typed, **arguments), typed.dissolve(**arguments))
