"""Adds and replaces layers of GeoPackages that GDAL wrote, and has GDAL read and validate them."""

import shutil
import sqlite3
from pathlib import Path

import pyogrio
from harness import main
from osgeo_utils.samples import validate_gpkg

FIXTURES = Path(__file__).parents[1] / "fixtures/geopackage-layers"
LIST = '{"type":"Feature","properties":{"list":[1]},"geometry":{"type":"Point","coordinates":[1,2]}}'


def findings(path):
    """The validator stops at a view that calls a spatial function, so it gets a copy without that one."""
    copy = shutil.copy(path, path.with_name("copy.gpkg"))
    database = sqlite3.connect(copy)
    database.executescript(
        """DROP VIEW IF EXISTS v2; DELETE FROM gpkg_geometry_columns WHERE table_name = 'v2';
        DELETE FROM gpkg_contents WHERE table_name = 'v2'"""
    )
    database.close()
    return set(validate_gpkg.check(str(copy), abort_at_first_error=False))


def layers(path):
    return {name: pyogrio.read_dataframe(path, layer=name) for name, _ in pyogrio.list_layers(path)}


def edits(harness):
    given = FIXTURES / "m.gpkg"
    for version in ["given", "1.0", "1.1", "1.2", "1.3", "1.4"]:
        with harness.case(f"version {version}"):
            folder = harness.folder()
            path = folder / "project.gpkg"
            if version == "given":
                shutil.copyfile(given, path)
            else:
                for name in "ab":
                    frame = pyogrio.read_dataframe(given, layer=name)
                    options = {"VERSION": version, "GEOMETRY_NAME": "shape", "layer_metadata": {"by": "us"}}
                    pyogrio.write_dataframe(frame, path, layer=name, **options)
            before, known = layers(path), findings(path)
            (folder / "list.json").write_text(LIST)
            harness.run("union", f"{path}#a", f"{path}#b", "-o", f"{path}#c", "--to-crs", "EPSG:3857")
            harness.run("overlaps", f"{path}#a", f"{path}#b", "-o", f"{path}#pairs")
            harness.run("convert", folder / "list.json", "-o", f"{path}#b")
            after = layers(path)
            assert findings(path) <= known, findings(path) - known
            assert set(after) == {*before, "c", "pairs"}
            assert all(after[name].equals(frame) for name, frame in before.items() if name != "b")
            assert (after["c"].crs.to_epsg(), len(after["pairs"])) == (3857, 3)
            assert pyogrio.read_info(path, layer="b")["features"] == 1
            assert len(pyogrio.read_dataframe(path, layer="b", bbox=(0, 0, 3, 3))) == 1

            # GDAL edits the new layer, and our triggers keep its count and its index.
            pyogrio.write_dataframe(after["c"], path, layer="c", append=True)
            assert pyogrio.read_info(path, layer="c")["features"] == 6
            assert len(pyogrio.read_dataframe(path, layer="c", bbox=(-1e7, -1e7, 1e7, 1e7))) == 6


main(edits)
