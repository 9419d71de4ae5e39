"""Paths, and Arrow tables beside frames: they are read as the command reads them."""

import json
import re
from pathlib import Path

import geopandas as gpd
import overlace
import pyarrow.parquet as pq
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from test_drop_in import boxes, command

ROOT = Path(__file__).parents[2]
A, B = boxes((0, 4), (4, 8), lot=[1, 2]), boxes((3, 9), soil=["clay"])


def dated(path, frame, epoch):
    frame.to_parquet(path)
    table = pq.read_table(path)
    geo = json.loads(table.schema.metadata[b"geo"])
    geo["columns"]["geometry"]["epoch"] = epoch
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    return path


def epoch_of(schema):
    return json.loads(schema.metadata[b"geo"])["columns"]["geometry"].get("epoch")


def test_paths_give_a_frame(tmp_path):
    A.to_file(a := tmp_path / "a.gpkg")
    B.to_file(b := tmp_path / "b.gpkg")
    for layers in [(str(a), str(b)), (a, B), (A, b)]:
        assert_geodataframe_equal(overlace.overlay(*layers), overlace.overlay(A, B))
        assert_geodataframe_equal(overlace.clip(*layers), overlace.clip(A, B))
    assert_geodataframe_equal(overlace.dissolve(a, "lot"), overlace.dissolve(A, "lot"))
    assert overlace.overlap_matrix(a, b).toarray().tolist() == [[1], [4]]
    with pytest.raises(FileNotFoundError, match="c.gpkg"):
        overlace.overlay(a, tmp_path / "c.gpkg")


def test_a_frame_takes_a_table_that_the_command_wrote(tmp_path):
    B.to_parquet(given := tmp_path / "given.parquet")
    command("convert", given, "-o", tmp_path / "b.parquet")
    assert_geodataframe_equal(overlace.overlay(A, pq.read_table(tmp_path / "b.parquet")), overlace.overlay(A, B))


def test_an_epoch_is_kept_or_told_of(tmp_path):
    path = dated(tmp_path / "a.parquet", A, 2021.5)
    assert epoch_of(overlace.overlay(pq.read_table(path), B).schema) == 2021.5
    assert epoch_of(overlace.dissolve(pq.read_table(path), "lot").schema) == 2021.5
    for layers in [(path, B), (B, path), (B, pq.read_table(path))]:
        with pytest.warns(UserWarning, match="cannot hold its coordinate epoch, 2021.5"):
            overlace.overlay(*layers)


def test_far_features_stay_where_they_are():
    """Moved vertex by vertex into UTM, Antarctica would cover Paris."""
    site = gpd.GeoDataFrame(geometry=[shapely.box(450_000, 5_410_000, 451_000, 5_411_000)], crs=32631)
    shapes = [shapely.box(-10, 35, 30, 60), shapely.box(-180, -90, 180, -65).segmentize(5)]
    regions = gpd.GeoDataFrame({"name": ["Europe", "Antarctica"], "temp": [10, -50]}, geometry=shapes, crs=4326)
    with pytest.warns(UserWarning):
        result = overlace.summarize(site, regions, mean="temp", largest="name")
    assert result[["count", "temp_mean", "name_largest"]].to_numpy().tolist() == [[1, 10, "Europe"]]


def test_no_message_of_the_engine_names_a_flag():
    sources = [path for path in (ROOT / "src").rglob("*.rs") if "cli" not in path.parts]
    lines = [line for path in sources for line in path.read_text(encoding="utf-8").splitlines() if "//" not in line]
    assert lines and [line for line in lines if re.search(" --[a-z]", line)] == []


def test_advice_names_only_keywords_of_the_function(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text('people,wkt\n"1,200","POLYGON Z ((0 0 1, 1 0 1, 1 1 1, 0 0 1))"\n')

    def advice(function, *layers):
        with pytest.warns(UserWarning) as told:
            function(*layers)
        return {str(own.message).partition("; ")[2] for own in told} - {""}

    mark, zm = '`decimal_mark="point"` or `decimal_mark="comma"` settles it', "`keep_zm=True` keeps them"
    assert advice(overlace.overlay, path, path) == {mark, zm}
    assert advice(overlace.dissolve, path) == advice(overlace.clean, path) == {zm}
    assert advice(overlace.overlaps, path, path) == set()


def test_the_advice_for_two_crss_with_no_transformation():
    local = boxes((0, 1)).set_crs('LOCAL_CS["site",UNIT["metre",1]]', allow_override=True)
    with pytest.raises(ValueError, match="tool, or use `GeoDataFrame.set_crs` if the two are really the same$"):
        overlace.overlaps(boxes((0, 1)), local)
