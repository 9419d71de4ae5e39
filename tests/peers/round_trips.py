"""GeoPandas and GDAL read what we write, and we read what they write: geometry bits, attributes and CRS."""

import datetime
import json
import sqlite3
from contextlib import closing

import geopandas
import numpy
import pandas
import pyarrow
import pyarrow.parquet
import pyogrio
import shapely
from harness import main
from pyproj import CRS

FORMATS = ["geojson", "geojsonl", "geojsons", "parquet", "gpkg", "fgb", "shp", "zip", "csv"]
SYSTEMS = [
    *(f"EPSG:{code}" for code in (4326, 4269, 3857, 32631, 5070, 2154, 3035, 2263, 27700, 31467, 28992, 2056, 27572)),
    "ESRI:102003",
    "ESRI:54009",
    "+proj=laea +lat_0=47 +lon_0=8 +datum=WGS84",
]
COLUMNS = {
    "fid": ["x", "x", None],
    "big": [2**53 + 1, -5, 0],
    "small": numpy.array([1, -2, 3], dtype="int32"),
    "real": [1 / 3, -1e-300, None],
    "flag": [True, False, True],
    "code": ["007", 'Zoë "日本"; a,b', None],
    "day": [datetime.date(2024, 2, 29), datetime.date(1969, 12, 31), None],
}


def polygons(count=3):
    centres = shapely.points(numpy.random.default_rng(1).uniform(10, 40, (count, 2)))
    shapes = shapely.difference(shapely.buffer(centres, 1 / 3, quad_segs=2), shapely.buffer(centres, 0.1, quad_segs=1))
    shapes[1] = shapely.union(shapes[1], shapely.box(50.1, 50.2, 51.3, 51.4))
    return shapely.orient_polygons(shapes)


def read(path):
    return geopandas.read_parquet(path) if path.suffix == ".parquet" else pyogrio.read_dataframe(path)


def through(harness, frame, extension):
    folder = harness.folder()
    frame.to_parquet(folder / "source.parquet")
    harness.run("convert", folder / "source.parquet", "-o", folder / f"out.{extension}")
    return folder / f"out.{extension}"


def assert_same_geometry(found, wanted):
    """A Shapefile has its rings the other way round."""
    found, wanted = (shapely.to_wkb(shapely.orient_polygons(numpy.array(shapes))) for shapes in (found, wanted))
    assert list(found) == list(wanted), "the geometry differs"


def assert_same_table(found):
    for name, wanted in COLUMNS.items():
        values = pandas.to_datetime(found[name]).dt.date if name == "day" else found[name]
        # GDAL reads a null text in CSV as empty.
        values = [None if pandas.isna(value) or value == "" else value for value in values]
        assert values == list(wanted), (name, values)


def assert_same_system(found, wanted, as_gdal_reads_source):
    """A .prj has no axis order, so there the system counts as the same if GDAL would write the same .prj."""
    is_equal = any(found.equals(crs, ignore_axis_order=True) for crs in (wanted, as_gdal_reads_source))
    assert is_equal or CRS(found.to_wkt("WKT1_ESRI")).equals(CRS(wanted.to_wkt("WKT1_ESRI"))), found.to_wkt()


def we_write(harness):
    frame = geopandas.GeoDataFrame(COLUMNS, geometry=polygons(), crs=4326)
    others = [
        "POINT (1.1 2.2)",
        "MULTIPOINT (1 2, 3 4)",
        "LINESTRING (0 0.1, 1 1)",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 1))",
    ]
    for extension in FORMATS:
        with harness.case(f"write {extension}"):
            found = read(through(harness, frame, extension))
            assert_same_geometry(found.geometry, frame.geometry)
            assert_same_table(found)
        layers = [[text, None] for text in others] + [[]]
        if extension not in ("shp", "zip"):
            layers.append([*others, "GEOMETRYCOLLECTION (POINT (1 2), POLYGON ((0 0, 1 0, 0 1, 0 0)))"])
        for texts in layers:
            if texts or not extension.startswith(("geojsonl", "geojsons")):
                with harness.case(f"write {texts} as {extension}"):
                    shapes = geopandas.GeoSeries.from_wkt(texts, crs=4326)
                    layer = geopandas.GeoDataFrame({"n": range(len(texts))}, geometry=shapes)
                    assert_same_geometry(read(through(harness, layer, extension)).geometry, shapes)


def they_write(harness):
    frame = geopandas.GeoDataFrame(COLUMNS, geometry=polygons(), crs=2154)
    frame["day"] = pandas.to_datetime(frame["day"])
    options = {
        "gpkg": {"FID": "key"},
        "fgb": {"SPATIAL_INDEX": "NO", "promote_to_multi": False},
        "geojson": {"SIGNIFICANT_FIGURES": 17},
    }
    for extension, extra in options.items():
        with harness.case(f"read {extension}"):
            folder = harness.folder()
            pyogrio.write_dataframe(frame, folder / f"in.{extension}", **extra)
            harness.run("convert", folder / f"in.{extension}", "-o", folder / "out.parquet")
            found = read(folder / "out.parquet")
            assert_same_geometry(found.geometry, read(folder / f"in.{extension}").geometry)
            assert_same_table(found)
            assert found.crs == frame.crs
    for count in (1, 2, 16, 17, 300):
        with harness.case(f"read an indexed fgb of {count}"):
            path = harness.folder() / "in.fgb"
            geopandas.GeoSeries(polygons(300)[:count], crs=4326).to_file(path)
            assert harness.info(path)["features"] == count
    for shapes in (polygons(), shapely.boundary(polygons()), shapely.centroid(polygons())):
        with harness.case(f"read native {shapes[0].geom_type}"):
            path = harness.folder() / "in.parquet"
            geopandas.GeoDataFrame(geometry=shapes).to_parquet(path, geometry_encoding="geoarrow", compression="zstd")
            harness.run("convert", path, "-o", path.with_name("out.parquet"))
            assert_same_geometry(read(path.with_name("out.parquet")).geometry, read(path).geometry)


def systems(harness):
    """From PROJJSON and from an Esri .prj, to every format that holds a system."""
    for name in SYSTEMS:
        frame = geopandas.GeoDataFrame({"n": [1, 2, 3]}, geometry=polygons(), crs=name)
        folder = harness.folder()
        frame.to_parquet(folder / "in.parquet")
        frame.to_file(folder / "in.shp")
        for source in ("parquet", "shp"):
            for extension in ("geojson", "parquet", "gpkg", "fgb", "shp", "csv"):
                with harness.case(f"{name} from {source} to {extension}"):
                    harness.run("convert", folder / f"in.{source}", "-o", folder / f"{extension}.{extension}")
                    found = read(folder / f"{extension}.{extension}").crs
                    assert_same_system(found, CRS(name), read(folder / f"in.{source}").crs)


def arrow_types(harness):
    columns = {
        "list": pyarrow.array([[1, None], [], None]),
        "struct": pyarrow.array([{"a": 1.5, "b": ["x"]}, None, {"a": None, "b": []}]),
        "category": pyarrow.array(["u", None, "u"]).dictionary_encode(),
        "unsigned": pyarrow.array([2**64 - 1, 0, None], pyarrow.uint64()),
        "decimal": pyarrow.array([1, None, -3]).cast(pyarrow.decimal128(25, 2)),
        "zoned": pyarrow.array([0, 1_700_000_000_123, None], pyarrow.timestamp("ms", "Europe/Paris")),
        "time": pyarrow.array([datetime.time(1, 2, 3), None, None]),
        "bytes": pyarrow.array([b"\x00\xff", b"", None]),
        "nothing": pyarrow.nulls(3),
    }
    folder = harness.folder()
    table = pyarrow.table({**columns, "geometry": shapely.to_wkb(polygons())})
    pyarrow.parquet.write_table(table, folder / "in.parquet", row_group_size=2)
    with harness.case("Arrow types in Parquet"):
        harness.run("convert", folder / "in.parquet", "-o", folder / "out.parquet")
        found = pyarrow.parquet.read_table(folder / "out.parquet")
        assert found.to_pylist() == table.to_pylist()
        assert found.schema.types == pyarrow.parquet.read_schema(folder / "in.parquet").types
    for extension in FORMATS:
        with harness.case(f"Arrow types in {extension}"):
            harness.run("convert", folder / "in.parquet", "-o", folder / f"{extension}.{extension}")
            assert len(read(folder / f"{extension}.{extension}")) == 3
            text = harness.run("convert", folder / f"{extension}.{extension}", "-o", "-").stdout
            first = json.loads(text)["features"][0]["properties"]
            assert first["struct"] in ({"a": 1.5, "b": ["x"]}, '{"a":1.5,"b":["x"]}'), first
            assert (int(first["unsigned"]), first["zoned"]) == (2**64 - 1, "1970-01-01T00:00:00Z"), first


def large_layer(harness):
    frame = geopandas.GeoDataFrame({"n": range(20_000)}, geometry=polygons(20_000), crs=4326)
    with harness.case("many row groups"):
        found = read(through(harness, frame, "parquet"))
        assert_same_geometry(found.geometry, frame.geometry)
        assert list(found.n) == list(frame.n)
    with harness.case("the GeoPackage index"):
        path = through(harness, frame, "gpkg")
        with closing(sqlite3.connect(path)) as database:
            assert database.execute("SELECT rtreecheck('rtree_out_geom')").fetchone() == ("ok",)
        window = (20, 20, 22, 23)
        wanted = frame.n[frame.intersects(shapely.box(*window))]
        assert sorted(pyogrio.read_dataframe(path, bbox=window).n) == list(wanted)
        pyogrio.write_dataframe(frame, path, append=True)
        assert len(pyogrio.read_dataframe(path, bbox=window)) == 2 * len(wanted)


if __name__ == "__main__":
    main(we_write, they_write, systems, arrow_types, large_layer)
