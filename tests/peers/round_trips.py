"""GeoPandas and GDAL read what we write, and we read what they write: geometry bits, attributes and CRS."""

import datetime
import json
import sqlite3
import uuid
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


def parquet_columns():
    """Columns whose type pyarrow only restores if both of the file's schemas are right."""
    array, day = pyarrow.array, datetime.date(2024, 2, 29)
    risk = pyarrow.DictionaryArray.from_arrays(
        array([3, None, 0], "int8"), ["low", "unused", "mid", "high"], ordered=True
    )
    key = array([uuid.UUID(int=7).bytes, None, bytes(16)], pyarrow.uuid())
    return {
        "ordered": risk,
        "unordered": pyarrow.DictionaryArray.from_arrays(array([2, 0, 2], "int16"), ["c", "b", "a"]),
        "ordered in a list": pyarrow.ListArray.from_arrays([0, 2, 2, 3], risk),
        "ordered in a struct": pyarrow.StructArray.from_arrays([risk, key], ["risk", "key"]),
        "numbered categories": array([5, 3, 5]).dictionary_encode(),
        "true categories": array([True, False, None]).dictionary_encode(),
        "fixed categories": array([b"ab", b"cd", None], pyarrow.binary(2)).dictionary_encode(),
        "uuid": key,
        "json": array(['{"a": 1}', None, "2"], pyarrow.json_()),
        "bool8": array([1, 0, None], pyarrow.bool8()),
        "tensor": pyarrow.FixedShapeTensorArray.from_numpy_ndarray(numpy.arange(12.0).reshape(3, 2, 2)),
        "fixed list": array([[1, 2], [3, 4], [5, None]], pyarrow.list_(pyarrow.int32(), 2)),
        "list view": array([[1], None, []], pyarrow.list_view(pyarrow.int32())),
        "map": array([[("a", day)], None, []], pyarrow.map_(pyarrow.string(), pyarrow.date64())),
        "date64": array([day, None, day], pyarrow.date64()),
        "seconds": array([1, None, -1], pyarrow.timestamp("s", "Asia/Tokyo")),
        "clock": array([1, None, 86_399], pyarrow.time32("s")),
        "duration": array([1, None, -1], pyarrow.duration("s")),
        "half": array(numpy.array([0.1, 2, -3], "float16")),
        "view": array(["a", None, ""], pyarrow.string_view()),
        "wide decimal": array([1, None, -3]).cast(pyarrow.decimal256(60, 2)),
    }


def parquet_types(harness):
    folder = harness.folder()
    geopandas.GeoSeries([shapely.box(0, 0, 30, 30)]).to_frame("geometry").to_parquet(folder / "box.parquet")
    for name, column in parquet_columns().items():
        table = pyarrow.table({"row": range(3), "geometry": shapely.to_wkb(polygons())})
        table = table.append_column(pyarrow.field(name, column.type, metadata={"unit": "m"}), [column])
        pyarrow.parquet.write_table(table, folder / "in.parquet")
        source = pyarrow.parquet.read_table(folder / "in.parquet")
        for command, *others in (["convert"], ["union", folder / "box.parquet"]):
            with harness.case(f"{command} keeps {name}"):
                harness.run(command, folder / "in.parquet", *others, "-o", folder / "out.parquet")
                found = pyarrow.parquet.read_table(folder / "out.parquet")
                assert found.field(name).equals(source.field(name), check_metadata=True), found.field(name)
                values = source[name].to_pylist()
                assert found[name].to_pylist() == [
                    row if row is None else values[row] for row in found["row"].to_pylist()
                ]
                if "ordered" in name:
                    assert categories(found[name].chunk(0)) == categories(column)


def categories(array):
    if pyarrow.types.is_dictionary(array.type):
        return array.dictionary.to_pylist()
    return categories(array.field(0) if pyarrow.types.is_struct(array.type) else array.values)


def integer_types(harness):
    """GDAL reads both ends of every integer type whole."""
    names = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
    columns = {
        name: numpy.array([numpy.iinfo(name).min, min(numpy.iinfo(name).max, 2**63 - 1), 1], name) for name in names
    }
    frame = geopandas.GeoDataFrame(columns, geometry=polygons(), crs=4326)
    for extension in ("fgb", "gpkg", "csv"):
        with harness.case(f"integers in {extension}"):
            found = read(through(harness, frame, extension))
            assert {name: found[name].tolist() for name in names} == {name: frame[name].tolist() for name in names}


def json_fg(harness):
    """GDAL writes a place in the axis order of its system."""
    for code in (4258, 3035, 2180, 27700, 3857, 31467, 5514, 32661, 3031):
        with harness.case(f"JSON-FG in EPSG:{code}"):
            path = harness.folder() / "in.json"
            shapes = geopandas.GeoSeries([shapely.LineString([(10, 50), (11, 52)])], crs=code)
            pyogrio.write_dataframe(shapes.to_frame("geometry"), path, driver="JSONFG")
            info = harness.info(path)
            assert (info["crs"], info["bounds"]) == (f"EPSG:{code}", [10, 50, 11, 52]), info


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
    main(we_write, they_write, systems, arrow_types, parquet_types, integer_types, json_fg, large_layer)
