"""`area_interpolate` beside tobler's, which keeps its areas in single precision."""

import inspect

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from overlace import area_interpolate, overlap_matrix
from tobler import area_weighted

pytestmark = pytest.mark.filterwarnings("ignore:Geometry is in a geographic CRS")

VARIABLES = {"extensive_variables": ["land_m2", "n"], "intensive_variables": ["rate"], "categorical_variables": ["use"]}


@pytest.fixture(scope="module")
def source(counties):
    n = np.arange(len(counties))
    return counties.assign(n=n, rate=n / 7, use=np.array(["wood", "farm", "city", None])[n % 4]).set_index("fips")


@pytest.fixture(scope="module")
def target(zones):
    """They overlap, leave some sources out, and one of them meets nothing."""
    some = zones.iloc[:20].assign(geometry=lambda own: own.simplify(0.02).buffer(0.05))
    far = zones.iloc[[20]].assign(geometry=lambda own: own.translate(30, 0))
    return pd.concat([some, far]).set_index("zone").rename_geometry("shape")


def assert_same(ours, theirs):
    assert type(ours) is type(theirs) and [*ours.columns] == [*theirs.columns]
    assert_geodataframe_equal(ours[["geometry"]], theirs[["geometry"]])
    for place in range(ours.shape[1] - 1):
        np.testing.assert_allclose(ours.iloc[:, place], theirs.iloc[:, place], rtol=2e-6, atol=1e-9)


def test_the_arguments_are_the_same():
    ours, theirs = (inspect.signature(own).parameters for own in (area_interpolate, area_weighted.area_interpolate))
    assert [(p.name, p.default) for p in ours.values() if p.kind != p.KEYWORD_ONLY] == [
        (p.name, p.default) for p in theirs.values()
    ]


@pytest.mark.parametrize("crs", [4326, 32612])
@pytest.mark.parametrize(
    "options",
    [
        *({kind: names} for kind, names in VARIABLES.items()),
        {"extensive_variables": ["n"], "intensive_variables": ["n"]},
        VARIABLES | {"allocate_total": False, "spatial_index": "source"},
        VARIABLES | {"categorical_frequency": False, "spatial_index": "target"},
    ],
    ids=str,
)
def test_each_option_agrees(source, target, options, crs):
    layers = source.to_crs(crs), target.to_crs(crs)
    assert_same(area_interpolate(*layers, **options), area_weighted.area_interpolate(*layers, **options))


def test_several_jobs_agree(source, target):
    ours, theirs = (own(source, target, ["n"], n_jobs=2) for own in (area_interpolate, area_weighted.area_interpolate))
    assert_same(ours, theirs)


@pytest.mark.parametrize("allocate_total", [True, False])
def test_one_matrix_serves_both(source, target, allocate_total):
    options = VARIABLES | {"allocate_total": allocate_total}
    table, expected = overlap_matrix(source, target, geodesic=False), area_interpolate(source, target, **options)
    assert_same(area_interpolate(source, target, table=table, **options), expected)
    assert_same(area_weighted.area_interpolate(source, target, table=table, **options), expected)


@pytest.mark.parametrize("gap", [np.nan, np.inf])
def test_gaps_count_as_zero(source, target, gap):
    gappy, filled = (source.assign(rate=source["rate"].where(source["n"] % 2 == 0, own)) for own in (gap, 0))
    with pytest.warns(UserWarning, match=f"{gap} values in variable: rate"):
        ours = area_interpolate(gappy, target, ["rate"], ["rate"])
    assert_same(ours, area_weighted.area_interpolate(filled, target, ["rate"], ["rate"]))
    assert not np.isfinite(gappy["rate"]).all()


def test_layers_that_do_not_meet_give_zeros(source, target):
    layers = source, target.iloc[-1:]
    assert_same(area_interpolate(*layers, **VARIABLES), area_weighted.area_interpolate(*layers, **VARIABLES))


@pytest.mark.filterwarnings("ignore:.*had no area")
@pytest.mark.parametrize("as_share", [True, False])
def test_targets_with_no_area_agree(source, target, as_share):
    geometries = [target.geometry.iloc[0], None, shapely.Polygon(), shapely.Point(-111, 39)]
    layers = source, target.iloc[:4].set_geometry(geometries, crs=target.crs)
    options = VARIABLES | {"categorical_frequency": as_share}
    assert_same(area_interpolate(*layers, **options), area_weighted.area_interpolate(*layers, **options))


@pytest.mark.filterwarnings("ignore:nan values")
@pytest.mark.parametrize("dtype", [object, "Int64"])
def test_numbers_of_any_dtype_work(source, target, dtype):
    gappy = source.assign(n=source["n"].astype(dtype).where(source["n"] > 0, pd.NA))
    assert_same(area_interpolate(gappy, target, ["n"]), area_interpolate(source, target, ["n"]))


def test_faults_are_named(source, target):
    with pytest.raises(TypeError, match="sparse matrix"):
        area_interpolate(source, target, ["n"], table=np.ones((len(source), len(target))))
    with pytest.raises(TypeError, match="'use' cannot be categories"):
        area_interpolate(source.assign(use=[[1]] * len(source)), target, categorical_variables=["use"])
    with pytest.raises(ValueError, match="different CRS"):
        area_interpolate(source, target.to_crs(32612), ["n"])
    with pytest.raises(ValueError, match="no variables"):
        area_interpolate(source, target)
    with pytest.raises(TypeError, match='"use": "wood" is not a number'):
        area_interpolate(source, target, ["use"])
    with pytest.raises(ValueError, match="the shape"):
        area_interpolate(source, target, ["n"], table=overlap_matrix(target, source))
    with pytest.raises(ValueError, match="not in square degrees"):
        area_interpolate(source, target, ["n"], table=overlap_matrix(source, target), allocate_total=False)
