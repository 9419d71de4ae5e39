"""Our functions beside those of GeoPandas, over their arguments and on awkward input."""

import itertools
import warnings

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import pytest
import shapely
from shapely import Point, box
from test_drop_in import assert_same, boxes

INF, NAN = np.inf, np.nan


def lattice_features(seed):
    """Simple features of every type on a small lattice, so that many lie on the border of a box, or touch it."""
    rng = np.random.default_rng(seed)
    kinds = [lambda xy: Point(xy[0]), shapely.MultiPoint, shapely.LineString, lambda xy: shapely.Polygon(xy[:3])]
    features = [kind(rng.integers(0, 7, (4, 2)).astype(float)) for kind in kinds for _ in range(150)]
    series = gpd.GeoSeries(features, name="shapes")
    return series[series.is_valid & series.is_simple]


def assert_same_sets(ours, theirs):
    """A crossing may differ in its last digits."""
    assert ours.index.tolist() == theirs.index.tolist()
    ours, theirs = np.asarray(ours.geometry.array), np.asarray(theirs.geometry.array)
    for measure in shapely.get_dimensions, shapely.length, shapely.area:
        np.testing.assert_allclose(measure(ours), measure(theirs), atol=1e-9)
    np.testing.assert_array_less(shapely.hausdorff_distance(ours, theirs), 1e-9)


@pytest.mark.parametrize("spell", [tuple, list, np.array, pd.Series, lambda bounds: box(*bounds)])
def test_clip_at_the_border(spell):
    features, mask = lattice_features(1), spell((2, 1, 5, 4))
    assert_same_sets(overlace.clip(features, mask), gpd.clip(features, mask, sort=True))


def test_clip_by_infinite_bounds():
    features = lattice_features(2)
    for bounds in itertools.product([-INF, 2], [-1e300, 1], [INF, 5], [INF, 4]):
        assert_same_sets(overlace.clip(features, bounds), gpd.clip(features, np.clip(bounds, -9, 9), sort=True))
    assert overlace.clip(features, (99, -INF, INF, INF)).empty


def caught(call):
    with warnings.catch_warnings(record=True) as record:
        warnings.simplefilter("always")
        return call(), [str(warning.message) for warning in record]


@pytest.mark.parametrize("mask", [box(2, 1, 5, 4), (2, 1, 5, 4)])
@pytest.mark.parametrize("extra", [[], [shapely.GeometryCollection([Point(3, 3), box(0, 0, 3, 2)])]])
def test_clip_cannot_keep_the_type_of_a_mixed_layer(mask, extra):
    features = gpd.GeoSeries([*lattice_features(3), *extra])
    ours, our_warnings = caught(lambda: overlace.clip(features, mask, True))
    theirs, their_warnings = caught(lambda: gpd.clip(features, mask, True, sort=True))
    assert_same_sets(ours, theirs)
    assert our_warnings == their_warnings != []


@pytest.fixture
def events():
    """Out of order in every key, with repeats and gaps."""
    days = pd.to_datetime(["2020-03-09", "2020-01-05", "2020-03-01", "2020-01-05", "2020-06-02", "2019-12-31", None])
    columns = {
        "n": [5, 3, 5, 1, 3, 1, 5],
        "key": ["b", None, "a", "b", "a", None, "c"],
        "kind": pd.Categorical(["z", "x", None, "z", "x", "z", "x"], categories=["z", "y", "x"]),
        "day": days,
    }
    return boxes(*[(3 * row, 3 * row + 1 + row / 8) for row in range(7)], **columns).set_axis(days.rename("at"))


GROUPINGS = {
    "time index": lambda frame: {"by": pd.Grouper(freq="MS")},
    "time column": lambda frame: {"by": pd.Grouper(key="day", freq="MS")},
    "sorted time column": lambda frame: {"by": pd.Grouper(key="day", freq="QS", sort=True)},
    "time and key": lambda frame: {"by": [pd.Grouper(freq="YS"), "key"]},
    "category and time": lambda frame: {"by": ["kind", pd.Grouper(key="day", freq="YS")]},
    "sorting grouper": lambda frame: {"by": pd.Grouper(key="n", sort=True)},
    "category": lambda frame: {"by": "kind"},
    "two keys": lambda frame: {"by": ["kind", "key"]},
    "level": lambda frame: {"level": "at"},
    "name of the index": lambda frame: {"by": "at"},
    "function": lambda frame: {"by": lambda day: day.month},
    "array": lambda frame: {"by": np.array([2, 1, 2, 0, 1, 0, 2])[: len(frame)]},
    "series": lambda frame: {"by": pd.cut(frame["n"], [0, 1, 2, 4])},
}


@pytest.mark.parametrize("grouping", GROUPINGS.values(), ids=GROUPINGS)
@pytest.mark.parametrize("rows", [slice(None), slice(-1)])
def test_dissolve_groups(events, grouping, rows):
    frame = events.iloc[rows].assign(count=1)
    for flags in itertools.product([False, True], repeat=3):
        options = dict(zip(["sort", "observed", "dropna"], flags, strict=True), aggfunc={"count": "sum"})
        assert_same(
            overlace.dissolve(frame, **grouping(frame), **options), frame.dissolve(**grouping(frame), **options)
        )


@pytest.mark.parametrize(
    "arguments",
    [
        {"by": "key", "aggfunc": ["first", "last"], "as_index": False},
        {"by": "key", "aggfunc": None, "total": ("n", "sum")},
        {"by": "key", "aggfunc": "sum", "numeric_only": True},
        {"by": "key", "aggfunc": {"centre": lambda points: points.union_all().wkt}},
        {"grid_size": 0},
    ],
)
@pytest.mark.parametrize("rows", [slice(None), slice(0)])
def test_dissolve_aggregates(events, arguments, rows):
    frame = events.assign(centre=events.centroid).rename_geometry("outline").iloc[rows]
    before = frame.copy()
    assert_same(overlace.dissolve(frame, **arguments), frame.dissolve(**arguments))
    assert_same(frame, before)


class Parcels(gpd.GeoDataFrame):
    _metadata = [*gpd.GeoDataFrame._metadata, "surveyor"]


class Outlines(gpd.GeoSeries):
    @property
    def _constructor(self):
        return Outlines


def test_classes_and_attrs_go_as_far_as_in_geopandas(how):
    frame, other = Parcels(boxes((0, 2), (2, 4), n=[1, 2])), boxes((1, 3), m=[3])
    series = Outlines(frame.geometry)
    frame.attrs, series.attrs, frame.surveyor = {"year": 2020}, {"year": 2021}, "Ada"
    for ours, theirs in [
        (overlace.overlay(frame, other, how), gpd.overlay(frame, other, how)),
        (overlace.clip(frame, other), gpd.clip(frame, other, sort=True)),
        (overlace.clip(frame, (8, 8, 9, 9)), gpd.clip(frame, (8, 8, 9, 9))),
        (overlace.clip(series, other), gpd.clip(series, other, sort=True)),
        (overlace.dissolve(frame, "n"), frame.dissolve("n")),
    ]:
        assert type(ours) is type(theirs)
        assert ours.attrs.items() >= theirs.attrs.items()
        assert getattr(ours, "surveyor", None) == getattr(theirs, "surveyor", None)


@pytest.mark.parametrize("stray", [Point(NAN, 0.5), Point(INF, INF)])
@pytest.mark.parametrize(
    "call",
    [
        lambda frame: overlace.clip(frame, (0, 0, INF, 1)),
        lambda frame: overlace.clip(frame, boxes((0, 2))),
        lambda frame: overlace.overlay(frame, boxes((0, 2))),
        lambda frame: overlace.dissolve(frame),
    ],
)
def test_a_point_with_no_place_is_left_out(call, stray):
    frame = gpd.GeoDataFrame(geometry=[Point(), stray, shapely.MultiPoint([stray, Point(1, 0.5)])], crs=32631)
    with pytest.warns(UserWarning, match=r"2 features with a point that is NaN or infinite.*row 1\)$"):
        assert call(frame).geometry.tolist() == [Point(1, 0.5)]


@pytest.mark.parametrize(
    ("wkt", "words"),
    [
        ("POLYGON ((0 0, 1 0, 1 1, 0 0, 1 0, 1 1, 0 0))", "1 feature with no area or length"),
        (
            "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 6 1, 6 2, 5 1), (5 1, 6 1, 6 2, 5 1))",
            "1 feature with a repeated ring",
        ),
    ],
)
@pytest.mark.parametrize("function", [overlace.overlay, overlace.clip, lambda frame, _: overlace.dissolve(frame)])
def test_what_is_lost_gives_a_warning_at_the_call(function, wkt, words):
    frame = gpd.GeoDataFrame(geometry=[box(0, 0, 1, 1), shapely.from_wkt(wkt)], crs=32631)
    with pytest.warns(UserWarning, match=rf"{words}.*row 1\)$") as record:
        function(frame, boxes((-1, 20)))
    assert {warning.filename for warning in record} == {__file__}


def test_null_geometries_give_a_warning(how):
    frame = boxes((0, 2), (0, 2), (0, 2)).set_geometry([box(0, 0, 2, 1), None, shapely.Polygon()], crs=32631)
    _, told = caught(lambda: overlace.overlay(frame, boxes((1, 3)), how, True))
    assert told == ["df1: 2 features with null or empty geometry gave no rows (first: row 1)"]


SIDES = {
    "points": [Point(1, 1), shapely.MultiPoint([(2, 2), (9, 9)]), Point(4, 0)],
    "lines": [shapely.LineString([(-1, 1), (5, 1)]), shapely.LineString([(2, -1), (2, 2), (3, 2)])],
    "polygons": [box(0, 0, 2, 2), box(2, 0, 4, 3), box(7, 7, 8, 8)],
    "far": [box(20, 20, 21, 21)],
}


@pytest.mark.parametrize(("first", "second"), list(itertools.product(SIDES, repeat=2)))
@pytest.mark.parametrize("keep_geom_type", [None, False])
def test_overlay_of_any_two_types(how, first, second, keep_geom_type):
    a, b = (gpd.GeoDataFrame({"id": range(len(SIDES[name]))}, geometry=SIDES[name]) for name in (first, second))
    ours, our_warnings = caught(lambda: overlace.overlay(a, b, how, keep_geom_type))
    theirs, their_warnings = caught(lambda: gpd.overlay(a, b, how, keep_geom_type))
    assert_same_sets(ours, theirs)
    tables = [frame.drop(columns="geometry") for frame in (ours, theirs)]
    pd.testing.assert_frame_equal(*tables, check_dtype=keep_geom_type is False and how != "identity")
    assert len(our_warnings) == len(their_warnings)


def test_groups_keep_their_geometry_in_any_order():
    """In pandas 2, `ngroup` follows another order than the aggregates do."""
    frame = boxes((0, 1), (10, 12), (20, 24), use=pd.Categorical(["farm", "wood", "farm"]), town=[*"AAB"], ha=[1, 2, 4])
    result = overlace.dissolve(frame, ["use", "town"], "sum", sort=False)
    assert result.area.fillna(0).tolist() == result["ha"].fillna(0).tolist() and result["ha"].sum() == 7
