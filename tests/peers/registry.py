"""Checks every Nth system of PROJ's registry against pyproj: `EVERY=1 registry.py BINARY SHARED_FOLDER` takes all."""

import json
import os
import subprocess
import sys
from collections import Counter
from importlib import import_module

import numpy
import pyarrow.parquet
import pyogrio
from harness import main
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

SAMPLE = slice(int(os.environ.get("START", "5")), None, int(os.environ.get("EVERY", "293")))
CENTIMETRE = 0.01


def tool(harness):
    sys.path.append(str(harness.shared / "tools"))
    return import_module("check_crs")


def with_other_origin(crs):
    definition = crs.to_json_dict()
    del definition["id"]
    definition["conversion"].pop("id", None)
    for parameter in definition["conversion"].get("parameters", []):
        name = parameter["name"].lower()
        parameter["value"] += 12345.5 if "easting" in name else -54321.25 if "northing" in name else 0
    return CRS(definition)


def judge(harness, title, texts, spellings):
    """No run of `check_crs.py` may be wrong, and nine in ten must be right."""
    check, folder, counts = tool(harness), harness.folder(), Counter(right=0, refused=0, wrong=0)
    check.write_geojson(folder / "first.geojson", [(0.123, 0.456)])
    for code, text in texts:
        with harness.case(f"{title}: {code}"):
            verdicts = [run for run in check.verdicts(harness.binary, text, folder) if run[0] in spellings]
            counts.update(verdict for _, verdict, _ in verdicts)
            assert all(verdict != "wrong" for _, verdict, _ in verdicts), verdicts
    print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
    with harness.case(title):
        assert counts["right"] >= 0.9 * counts.total()


def to_wgs84(harness):
    codes, texts = tool(harness).registry()[SAMPLE], {"Esri WKT", "GDAL WKT", "WKT 2", "PROJJSON"}
    judge(harness, "as registered", zip(codes, codes, strict=True), {"code", *texts})
    changed = ((code, with_other_origin(CRS(code)).to_json()) for code in codes if CRS(code).is_projected)
    judge(harness, "with another false origin", changed, texts)


def corners(crs):
    """Points near the corners of the area of use, in the base system."""
    west, south, east, north = crs.area_of_use.bounds
    shares = numpy.array([(0.03, 0.03), (0.97, 0.97), (0.03, 0.97), (0.97, 0.03)])
    meridian = numpy.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)
    longitudes = (west + ((east - west) % 360 or 360) * shares[:, 0] - meridian + 180) % 360 - 180
    unit = numpy.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    return numpy.column_stack([longitudes, south + (north - south) * shares[:, 1]]) / unit


def projected(crs, points):
    return numpy.column_stack(Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(*points.T))


def into_each(harness):
    check, folder = tool(harness), harness.folder()
    for code in check.registry()[SAMPLE]:
        crs = CRS(code)
        check.write_geojson(folder / "first.geojson", [], code)
        check.write_csv(folder / "base.csv", corners(crs).tolist(), crs.geodetic_crs.to_wkt())
        arguments = ["union", folder / "first.geojson", folder / "base.csv", "-o", "-"]
        done = subprocess.run([harness.binary, *arguments], capture_output=True, text=True, check=False)
        if done.returncode == 1:
            print(f"refused: {code}")
            continue
        with harness.case(f"into {code}"):
            rows = sorted(json.loads(done.stdout)["features"], key=lambda row: row["properties"]["n"])
            found = numpy.array([row["geometry"]["coordinates"] for row in rows])
            error = numpy.abs(found - projected(crs, corners(crs))).max() * crs.axis_info[0].unit_conversion_factor
            assert error < CENTIMETRE, error


def written_system(path):
    if path.suffix == ".parquet":
        return CRS(json.loads(pyarrow.parquet.read_metadata(path).metadata[b"geo"])["columns"]["geometry"]["crs"])
    return CRS(path.with_suffix(".prj").read_text() if path.suffix == ".shp" else pyogrio.read_info(path)["crs"])


def datum_name(crs):
    return crs.datum.name.removesuffix(" ensemble")


def written(harness):
    """A system with no code comes out of each format with its datum and its projection."""
    check, folder = tool(harness), harness.folder()
    for number, code in enumerate(code for code in check.registry()[SAMPLE] if CRS(code).is_projected):
        crs = with_other_origin(CRS(code))
        try:
            wanted = projected(crs, corners(CRS(code)))
        except ProjError:
            continue
        check.write_csv(folder / "source.csv", [(0.0, 0.0)], crs.to_wkt())
        for extension in ("parquet", "shp", "gpkg" if number % 2 else "fgb"):
            with harness.case(f"{code} with another false origin, in {extension}"):
                copy = folder / f"copy{number}.{extension}"
                harness.run("convert", folder / "source.csv", "-o", copy)
                again = written_system(copy)
                assert datum_name(again) == datum_name(crs), again.datum.name
                assert numpy.allclose(projected(again, corners(CRS(code))), wanted, rtol=0, atol=CENTIMETRE)


if __name__ == "__main__":
    main(to_wgs84, into_each, written)
