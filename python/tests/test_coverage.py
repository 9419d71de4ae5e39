import logging

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely
from overlace import check, clean, overlay, polygonize, split
from shapely import LineString, Point, box

SQUARE = box(0, 0, 4, 4)


@pytest.fixture
def lots():
    holed = box(10, 0, 14, 4) - box(11, 1, 13, 1.5)
    shapes = [SQUARE, shapely.MultiPolygon([box(3, 1, 8, 3)]), None, holed, box(1, 1, 2, 2), box(20, 0, 21, 1)]
    return gpd.GeoDataFrame({"lot": range(6)}, index=[*"abcdef"], geometry=shapes, crs=32631)


def table_of(frame):
    return pa.table(frame.to_arrow(index=False))


@pytest.mark.parametrize("form", [lambda frame: frame, lambda frame: frame.geometry, table_of])
def test_check_counts_and_lists(lots, form):
    found = check(form(lots), max_gap=0.5)
    assert repr(found) == "Check(invalid=0, overlaps=2, mismatches=0, gaps=1, holes=0, empty=1)"
    problems = gpd.GeoDataFrame.from_arrow(found.problems) if form is table_of else found.problems
    assert [*problems["kind"]] == ["overlap", "overlap", "gap"]
    assert [*problems["size"]] == [*problems.area] == [1, 2, 1]
    assert [*map(list, problems["rows"])] == [[0, 4], [0, 1], [3]]
    assert problems.crs == lots.crs and not found.is_clean


def test_clean_keeps_rows_types_and_what_needs_no_change(lots, caplog):
    before = lots.copy()
    with caplog.at_level(logging.INFO, "overlace"), pytest.warns(UserWarning, match="1 feature left with nothing: 4"):
        cleaned = clean(lots, overlaps="first")
    assert "an area of 3 changed owner; it still has 1 hole, and `max_gap` fills" in caplog.text
    assert cleaned.drop(columns="geometry").equals(lots.drop(columns="geometry")) and lots.equals(before)
    assert [*cleaned.area.fillna(-1)] == [16, 8, -1, 15, 0, 1]
    assert cleaned.geom_type.equals(lots.geom_type) and cleaned.geometry["f"] is lots.geometry["f"]
    assert shapely.coverage_is_valid(cleaned.geometry.array) and check(cleaned).is_clean
    assert clean(cleaned).equals(cleaned) and clean(cleaned.geometry).equals(cleaned.geometry)


def test_clean_takes_tables(lots):
    with pytest.warns(UserWarning, match="an area of 4 changed owner"):
        cleaned = clean(table_of(lots), max_gap=0.5, snap=0.01, overlaps="smallest")
    assert [*gpd.GeoDataFrame.from_arrow(cleaned).area.fillna(-1)] == [13, 10, -1, 16, 1, 1]


def test_areas_in_degrees_are_square_metres():
    twins = gpd.GeoSeries([box(0.1, 0.1, 0.101, 0.101)] * 2, crs=4326)
    area, _ = twins.crs.get_geod().geometry_area_perimeter(twins[0])
    assert check(twins).problems["size"][0] == pytest.approx(area)


@pytest.mark.parametrize("form", [lambda frame: frame, table_of])
def test_split_and_polygonize(form):
    def frame(result):
        return gpd.GeoDataFrame.from_arrow(result) if form is table_of else result

    field = gpd.GeoDataFrame({"tonnes": [8]}, geometry=[SQUARE])
    lines = gpd.GeoDataFrame(geometry=[LineString([(1, 0.01), (1, 5)]), SQUARE.boundary])
    assert len(split(form(field), lines)) == 1
    pieces = frame(split(form(field), lines, snap=0.1, apportion="tonnes"))
    assert [*pieces["tonnes"]] == [2, 6] and [*pieces.area] == [4, 12]

    labels = gpd.GeoDataFrame({"herd": ["cows"]}, geometry=[Point(3, 3)])
    with pytest.warns(UserWarning) as warnings:
        faces = frame(polygonize(form(lines), labels, snap=0.1))
        assert [*frame(polygonize(form(lines))).area] == [16]
    assert [*faces["herd"].fillna("none")] == ["none", "cows"] and [*faces.area] == [4, 12]
    assert "1 dangling end" in str(warnings[0].message) and "1 face with no label" in str(warnings[1].message)


def test_layers_with_no_features():
    nothing = gpd.GeoDataFrame({"n": np.array([], dtype=int)}, geometry=[])
    assert check(nothing).is_clean and [*check(nothing).problems] == ["kind", "size", "rows", "geometry"]
    for result in (clean(nothing, snap=1), split(nothing, nothing, snap=1), polygonize(nothing, nothing, snap=1)):
        assert result.empty and [*result] == ["n", "geometry"]


def test_mistakes_are_named(lots):
    with pytest.raises(ValueError, match="choose from longest-border, largest, smallest, first"):
        clean(lots, overlaps="last")
    with pytest.raises(ValueError, match="gdf: feature 0: a coverage has only polygons"):
        check(lots.boundary)
    with pytest.raises(KeyError, match="no column 'people'"):
        split(lots, lots, apportion="people")


def test_the_hint_at_slivers_names_the_keyword(counties, zones):
    once = overlay(counties, zones, keep_geom_type=True)
    with pytest.warns(UserWarning, match="`snap=1e-10` prevents them"):
        overlay(once[["geometry"]], counties, keep_geom_type=True)
