"""Reads other projects' test files and compares them with what GDAL read, as listed in expected.json."""

import json
import math

import geopandas as gpd
import shapely
from harness import main
from pyproj import CRS

# Where expected.json notes that GDAL decodes the text wrongly.
TRUE_TEXT = {"shapefile/ansi1250_cpg_point.shp": "Hněvošický háj"}
# Where our fields differ by design: a key with gaps is data, and a covering column is not.
KEYS = {"geopackage/two_layers_empty_geom.gpkg#parcels": ["fid"]}
COVERINGS = {"geoparquet/gdal390_covering.parquet": "geometry_bbox"}
# Where rings cross themselves, GDAL's area is signed, and not the area that they cover.
INVALID = {"shapefile/mixed_winding_ldid58.shp", "flatgeobuf/countries.fgb"}


def check_layer(harness, expected):
    source = str(harness.shared / "formats" / expected["path"])
    if source.endswith((".gpkg", ".zip")):
        source += "#" + expected["layer"]
    info = harness.info(source)
    assert info["features"] == expected["feature_count"], info["features"]
    area = expected["total_area"]
    if expected["path"] in INVALID:
        area = shapely.area(gpd.read_file(source).make_valid().array).sum()
    assert math.isclose(info["area"], area, rel_tol=1e-9), (info["area"], area)
    fields = [name for name in expected["field_names"] if name != COVERINGS.get(expected["path"])]
    fields = KEYS.get(f"{expected['path']}#{expected['layer']}", []) + fields
    assert [field["name"] for field in info["fields"]] == fields, info["fields"]
    types = {name.removesuffix(" Z"): count for name, count in expected["geometry_types"].items()}
    if expected["null_geometries"]:
        types["null"] = expected["null_geometries"]
    assert info["geometry_types"] == types, info["geometry_types"]
    if expected["crs"]:
        assert CRS(info["crs"]).equals(CRS(expected["crs"]).to_2d(), ignore_axis_order=True), info["crs"]
    if text := expected["first_non_ascii"]:
        features = json.loads(harness.run("convert", source, "-o", "-").stdout)["features"]
        value = features[text["row"]]["properties"][text["field"]]
        assert value == TRUE_TEXT.get(expected["path"], text["value"]), value


def public_files(harness):
    for expected in json.loads((harness.shared / "formats" / "expected.json").read_text(encoding="utf-8")):
        if "non-spatial table" not in expected["notes"]:
            with harness.case(f"{expected['path']} {expected['layer']}"):
                check_layer(harness, expected)


if __name__ == "__main__":
    main(public_files)
