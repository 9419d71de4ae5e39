"""`overlaps`, `overlap_matrix` and `summarize`, beside GeoPandas and pyproj."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj
import pytest
import shapely
from overlace import overlap_matrix, overlaps, summarize

pytestmark = pytest.mark.filterwarnings("ignore:.*outside all zones")


def planar(frame):
    return frame.set_crs(None, allow_override=True)


def scattered(counties, dimension):
    """Enough discs, lines or points to overlap deeply. Some of the points are corners of counties."""
    places = np.random.default_rng(1).uniform((-115, 36.5), (-108.5, 42.5), (60, 4, 2))
    corners = shapely.get_coordinates(counties.geometry)[::40]
    points = shapely.points(np.concatenate([places[:, 0], corners]))
    geometries = [points, shapely.linestrings(places), shapely.buffer(points[:60], 1.5, quad_segs=3)][dimension]
    return gpd.GeoDataFrame({"n": np.arange(len(geometries)) + 1}, geometry=geometries, crs=counties.crs)


def size_of(geometries, dimension):
    return [shapely.get_num_geometries, shapely.length, shapely.area][dimension](np.asarray(geometries))


@pytest.mark.parametrize("dimension", [0, 1, 2])
def test_overlaps_agree_with_geopandas(counties, dimension):
    a, b = planar(scattered(counties, dimension)), planar(counties)
    pieces = gpd.overlay(a, b, keep_geom_type=True).sort_values(["n", "fips"])
    table = overlaps(a, b, keep_a="n", keep_b=["fips"]).sort_values(["n", "fips"])
    assert table[["n", "fips"]].to_numpy().tolist() == pieces[["n", "fips"]].to_numpy().tolist()
    sizes = size_of(pieces.geometry, dimension)
    np.testing.assert_allclose(table["size"], sizes, atol=1e-11)
    np.testing.assert_allclose(table["share_1"], sizes / size_of(a.geometry, dimension)[table["row_1"]], atol=1e-11)
    shares = sizes / b.area.to_numpy()[table["row_2"]] if dimension == 2 else np.nan
    np.testing.assert_allclose(table["share_2"], shares, atol=1e-11)


@pytest.mark.parametrize("dimension", [1, 2])
def test_longitude_and_latitude_give_metres(counties, dimension):
    a, geod = scattered(counties, dimension).iloc[:5], pyproj.Geod(ellps="WGS84")
    pieces = gpd.overlay(a, counties, keep_geom_type=True).sort_values(["n", "fips"])
    dense = shapely.orient_polygons(shapely.segmentize(np.asarray(pieces.geometry), 0.002))
    sizes = [geod.geometry_length(own) if dimension == 1 else geod.geometry_area_perimeter(own)[0] for own in dense]
    table = overlaps(a, counties, keep_b="fips").sort_values(["row_1", "fips"])
    np.testing.assert_allclose(table["size"], sizes, rtol=1e-5)


@pytest.mark.parametrize("dimension", [0, 1, 2])
def test_sums_are_conserved(counties, dimension):
    source = scattered(counties, dimension)
    rest = shapely.box(-120, 30, -100, 50).difference(counties.union_all())
    zones = gpd.GeoSeries([*counties.geometry, rest], crs=counties.crs)
    result = summarize(zones, source, sum="n")
    assert result["n_sum"].sum() == pytest.approx(source["n"].sum(), rel=1e-12)
    assert dimension > 0 or result["count"].sum() == len(source)


def test_covers_count_an_area_once(counties):
    zones, source = planar(counties), planar(scattered(counties, 2)).assign(use=lambda own: own["n"] % 7)
    result = summarize(zones, source, share="use")
    for name, own in [("covered", source), *((f"use_{use}", own) for use, own in source.groupby("use"))]:
        np.testing.assert_allclose(result[name], zones.intersection(own.union_all()).area / zones.area, atol=1e-11)
    assert (result["covered"] == 1).any()


def test_the_zones_stay_as_they_are(counties, zones):
    given = zones.assign(count=1).set_index("office").rename_geometry("shape")
    given.attrs["by"] = "hand"
    source = counties.assign(county=counties["county"].astype("category"))
    with pytest.warns(UserWarning, match='"count" to "count_1"'):
        result = summarize(given, source, largest="county")
    assert result.iloc[:, : given.shape[1]].equals(given) and [*given.columns] == ["zone", "shape", "count"]
    assert (result.geometry.name, result.crs, result.attrs) == ("shape", given.crs, given.attrs)
    assert result["county_largest"].dtype == source["county"].dtype
    best = overlaps(given, source, keep_b="county").sort_values("size").groupby("row_1")["county"].last()
    assert result["county_largest"].tolist() == best.tolist()


@pytest.mark.filterwarnings("ignore:.*nulls were left out", "ignore:.*plain area")
def test_tables_give_what_frames_do(counties, zones):
    source = counties.assign(land_m2=counties["land_m2"].astype("Int64").mask(counties.index == 3))
    layers = [zones, source, scattered(counties, 0)]
    tables = [pa.table(layer.to_arrow()) for layer in layers]
    pd.testing.assert_frame_equal(
        overlaps(*tables[:2], keep_a="zone").to_pandas(), overlaps(*layers[:2], keep_a="zone"), check_exact=True
    )
    options = {"sum": "land_m2", "mean": "land_m2", "largest": "fips", "share": "county", "weight_field": "n"}
    of_frames, of_tables = (summarize(a, b, weights=c, **options) for a, b, c in (layers, tables))
    pd.testing.assert_frame_equal(
        of_tables.drop_columns("geometry").to_pandas(), of_frames.drop(columns="geometry"), check_exact=True
    )


def test_the_source_is_reprojected(counties, zones):
    with pytest.warns(UserWarning, match="source: reprojected from EPSG:32612"):
        moved = summarize(zones, counties.set_geometry(counties.segmentize(0.01)).to_crs(32612), sum="land_m2")
    np.testing.assert_allclose(moved["land_m2_sum"], summarize(zones, counties, sum="land_m2")["land_m2_sum"], 1e-6)


def test_a_matrix_shares_counts_out(counties, zones):
    sums = counties["land_m2"].to_numpy() @ overlap_matrix(counties, zones, "share_1")
    np.testing.assert_allclose(sums, summarize(zones, counties, sum="land_m2")["land_m2_sum"], rtol=1e-12)
    assert overlap_matrix(counties, zones.iloc[:0]).shape == (len(counties), 0)


def test_faults_are_named(counties, zones):
    with pytest.raises(KeyError, match="no column 'people': source has"):
        summarize(zones, counties, sum="people")
    with pytest.raises(TypeError, match='cannot average the text field "county"'):
        summarize(zones, counties, mean="county")
    with pytest.raises(ValueError, match="zones: feature 0: zones must be polygons"):
        summarize(zones.boundary, counties)
    with pytest.raises(ValueError, match="`weight_field` needs `weights`"):
        summarize(zones, counties, weight_field="n")
    with pytest.raises(ValueError, match="some pairs have no share_1"):
        overlap_matrix(zones, counties.boundary, "share_1")
    with pytest.raises(ValueError, match="angles are not degrees"):
        overlaps(zones.to_crs(4807), counties)


def square(columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.box(0, 0, 1, 1)])


def test_zones_keep_their_z():
    with pytest.warns(UserWarning, match="Z and M values of zones were ignored"):
        assert summarize(square({}).force_3d(5), square({})).has_z.all()


@pytest.mark.parametrize("names", [2020, [2020, 2020]])
def test_any_label_names_one_column(names):
    result = summarize(square({}), square({2020: [7]}), sum=names)
    assert result.drop(columns="geometry").to_dict("list") == {"count": [1], "covered": [1], "2020_sum": [7]}


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]", "category"])
def test_single_precision_gives_short_names(dtype):
    source = square({"v": np.array([0.1], "float32")}).astype({"v": dtype})
    assert summarize(square({}), source, share="v").columns[-1] == "v_0.1"


@pytest.mark.parametrize("dtype", [object, pd.ArrowDtype(pa.list_(pa.int64()))])
@pytest.mark.parametrize("keyword", ["share", "largest"])
def test_lists_are_no_categories(keyword, dtype):
    with pytest.raises(TypeError, match="'v' cannot be categories"):
        summarize(square({}), square({"v": pd.Series([[1]], dtype=dtype)}), **{keyword: "v"})
