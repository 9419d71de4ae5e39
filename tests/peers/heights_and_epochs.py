"""Has GDAL and PROJ read the vertical CRSs and coordinate epochs that we write, and reads those that GDAL writes."""

import json
import os
import subprocess

import geopandas
import pyarrow.parquet as pq
import pyogrio
import pyproj
import shapely
from harness import main
from osgeo_utils.samples import validate_gpkg

# One of so many registered CRSs is tried.
EVERY = int(os.environ.get("EVERY", "100"))
POINT_Z = {"geometry_type": "Point Z"}
OTHERS = ["EPSG:7405", "EPSG:7416", "EPSG:8716", "EPSG:4979", "EPSG:4937", "EPSG:26915+6360", "EPSG:25832+5715"]


def crs_of(path):
    if path.suffix == ".parquet":
        return geopandas.read_parquet(path).crs
    # pyogrio takes a compound CRS of longitude and latitude for its horizontal part, also in GDAL's own .prj.
    if path.suffix == ".shp":
        return pyproj.CRS(path.with_suffix(".prj").read_text())
    return pyproj.CRS(pyogrio.read_info(path)["crs"])


def heights(crs):
    """What Z means: its datum, its direction and its unit."""
    part = crs.sub_crs_list[1].to_json_dict() if crs.is_compound else {"datum": {"name": "ellipsoid"}}
    datum = (part.get("datum") or part["datum_ensemble"])["name"].removesuffix(" ensemble")
    return datum, crs.axis_info[2].direction, round(crs.axis_info[2].unit_conversion_factor, 10)


def point(crs):
    return geopandas.GeoDataFrame(geometry=[shapely.Point(1, 2, 3)], crs=crs)


def vertical(harness):
    compounds = sorted(pyproj.database.get_codes("EPSG", "COMPOUND_CRS"))[::EVERY]
    verticals = sorted(pyproj.database.get_codes("EPSG", "VERTICAL_CRS"))[::EVERY]
    codes = OTHERS + [f"EPSG:{code}" for code in compounds] + [f"EPSG:32631+{code}" for code in verticals]
    for crs in [*map(pyproj.CRS, codes), pyproj.CRS(25832).to_3d()]:
        folder = harness.folder()
        point(crs).to_parquet(folder / "in.parquet")
        for name in ("in.gpkg", "in.shp"):
            pyogrio.raw.write(folder / name, point(crs).to_wkb().geometry.values, [], [], crs=crs.to_wkt(), **POINT_Z)
        routes = [("parquet", to) for to in ("gpkg", "fgb", "shp", "geojson")] + [("gpkg", "shp"), ("shp", "parquet")]
        for source, target in routes:
            with harness.case(f"{crs.name}, from {source} to {target}"):
                out = folder / f"out.{target}"
                harness.run("convert", folder / f"in.{source}", "--keep-zm", "-o", out)
                assert heights(crs_of(out)) == heights(crs), (heights(crs_of(out)), heights(crs))


def gdal(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def epochs(harness):
    folder = harness.folder()
    point(9000).to_file(folder / "in.gpkg", VERSION="1.2")
    for code in ("EPSG:9000", "EPSG:4326", "EPSG:7912"):
        for extension in ("gpkg", "fgb"):
            with harness.case(f"the epoch of {code} in {extension}"):
                theirs, ours = (harness.folder() / f"a.{extension}" for _ in range(2))
                gdal("ogr2ogr", "-a_srs", code, "-a_coord_epoch", "2021.3", theirs, folder / "in.gpkg")
                harness.run("convert", theirs, "-o", folder / "a.parquet")
                geo = json.loads(pq.read_metadata(folder / "a.parquet").metadata[b"geo"])
                assert geo["columns"]["geometry"]["epoch"] == 2021.3
                harness.run("convert", folder / "a.parquet", "-o", ours)
                assert "Coordinate epoch: 2021.3" in gdal("ogrinfo", "-al", "-so", ours)
                assert crs_of(ours) == pyproj.CRS(code)
                assert extension != "gpkg" or not validate_gpkg.check(str(ours), abort_at_first_error=False)
    # GDAL gives the second of these the column for WKT 2, and none for the epoch.
    for code in (2154, 4979):
        with harness.case(f"an epoch in a project of EPSG:{code}"):
            project = harness.folder() / "project.gpkg"
            point(code).to_file(project, layer="old")
            harness.run("convert", folder / "a.parquet", "-o", f"{project}#new")
            assert "Coordinate epoch: 2021.3" in gdal("ogrinfo", "-so", project, "new")
            assert "Coordinate epoch" not in gdal("ogrinfo", "-so", project, "old")
            assert not validate_gpkg.check(str(project), abort_at_first_error=False)


main(vertical, epochs)
