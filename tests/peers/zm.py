"""GDAL reads the Z and M that we write in each format, and we read what it writes.

Usage: zm.py BINARY SHARED_FOLDER
"""

import csv
import json
import sqlite3
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
from harness import main

DRIVERS = {"gpkg": "GPKG", "fgb": "FlatGeobuf", "shp": "ESRI Shapefile", "geojson": "GeoJSON", "csv": "CSV"}
#: Each `#` stands for the values of a vertex.
KINDS = {
    "Point": "(1 2#)",
    "MultiPoint": "((1 2#),(3 4#))",
    "LineString": "(1 2#,3 4#,5 0#)",
    "MultiLineString": "((1 2#,3 4#),(5 6#,7 8#,9 1#))",
    "Polygon": "((0 0@,0 9#,9 8#,0 0@),(1 5@,2 6#,1 7#,1 5@))",
    "MultiPolygon": "(((0 0@,0 9#,9 8#,0 0@)),((9 1@,9 2#,10 3#,9 1@)))",
}
RANDOM = np.random.default_rng(1)


def sample(kind, axes):
    """Two features with values of full precision. `@` is the start of a ring."""

    def values():
        return "".join(f" {value}" for value in RANDOM.uniform(-500, 9000, len(axes)))

    def one():
        first, *rest = KINDS[kind].replace("@", values()).split("#")
        return f"{kind} {axes} {first}" + "".join(values() + piece for piece in rest)

    return shapely.from_wkt([one(), one()])


def to_csv(geometries, path):
    with path.open("w", newline="") as file:
        rows = [[shapely.to_wkb(geometry, hex=True, flavor="iso"), row] for row, geometry in enumerate(geometries)]
        csv.writer(file).writerows([["WKT", "n"], *rows])


def by_gdal(path):
    """The stream of Arrow keeps M, which pyogrio otherwise drops. Its wheel has no Parquet driver."""
    if path.suffix == ".parquet":
        return shapely.from_wkb(pq.read_table(path)["geometry"].to_pylist())
    meta, table = pyogrio.read_arrow(path)
    return shapely.from_wkb(table[meta["geometry_name"] or "wkb_geometry"].to_pylist())


def assert_alike(found, expected, axes, digits=0.0):
    """Rings may have been turned round."""
    assert [*shapely.get_type_id(found)] == [*shapely.get_type_id(expected)], found
    assert (shapely.has_z(found) == ("Z" in axes)).all() and (shapely.has_m(found) == ("M" in axes)).all(), found
    for pair in zip(found, expected, strict=True):
        one, other = (shapely.get_coordinates(own, include_z="Z" in axes, include_m="M" in axes) for own in pair)
        np.testing.assert_allclose(one[np.lexsort(one.T[::-1])], other[np.lexsort(other.T[::-1])], rtol=digits)


def held(extension, axes):
    return axes.replace("M", "") if extension == "geojson" else axes


def check_declared(path, kind, axes):
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            flags = database.execute("SELECT geometry_type_name, z, m FROM gpkg_geometry_columns").fetchone()
        assert flags == (kind.upper(), "Z" in axes, "M" in axes), flags
    elif path.suffix == ".parquet":
        types = json.loads(pq.read_schema(path).metadata[b"geo"])["columns"]["geometry"]["geometry_types"]
        assert types == ([] if "M" in axes else [f"{kind} Z"]), types
    elif path.suffix != ".csv":
        declared = pyogrio.read_info(path)["geometry_type"]
        assert declared.endswith(" Z") == ("Z" in axes), declared


def gdal_reads_ours(harness):
    for kind, axes in ((kind, axes) for kind in KINDS for axes in ("Z", "M", "ZM")):
        folder, given = harness.folder(), sample(kind, axes)
        to_csv(given, folder / "given.csv")
        for extension in [*DRIVERS, "parquet"]:
            with harness.case(f"we write {kind} {axes} as {extension}"):
                path = folder / f"ours.{extension}"
                harness.run("convert", folder / "given.csv", "--keep-zm", "-o", path)
                assert_alike(by_gdal(path), given, held(extension, axes))
                check_declared(path, kind, axes)


def we_read_gdals(harness):
    for kind, axes in ((kind, axes) for kind in KINDS for axes in ("Z", "M", "ZM")):
        folder, given = harness.folder(), sample(kind, axes)
        table = pa.table({"n": [0, 1], "geometry": shapely.to_wkb(given, flavor="iso")})
        # The names that pyogrio has for types with M.
        measured = {"Point": {"M": "PointM"}}.get(kind, {}).get(axes, f"Measured {'3D ' * ('Z' in axes)}{kind}")
        declared = f"{kind} Z" if axes == "Z" else measured
        for extension, driver in DRIVERS.items():
            with harness.case(f"GDAL writes {kind} {axes} as {extension}"):
                path = folder / f"gdal.{extension}"
                options = {"csv": {"GEOMETRY": "AS_WKT"}, "fgb": {"SPATIAL_INDEX": "NO"}}.get(extension)
                pyogrio.write_arrow(
                    table, path, driver=driver, geometry_name="geometry", geometry_type=declared, layer_options=options
                )
                harness.run("convert", path, "--keep-zm", "-o", folder / "ours.parquet")
                digits = 1e-12 if extension in ("csv", "geojson") else 0.0
                assert_alike(by_gdal(folder / "ours.parquet"), given, held(extension, axes), digits)


if __name__ == "__main__":
    main(gdal_reads_ours, we_read_gdals)
