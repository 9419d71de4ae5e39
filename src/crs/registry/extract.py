"""Writes the tables beside this file from the database of PROJ, which pyproj installs.

The definitions belong to the IOGP (the EPSG dataset) and to Esri. Lengths are written in metres and angles in degrees.
"""

import math
import sqlite3
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyproj

Row = tuple[Any, ...]
DATABASE = sqlite3.connect(Path(pyproj.datadir.get_data_dir(), "proj.db"))
DATABASE.row_factory = sqlite3.Row
AUTHORITIES = "('EPSG', 'ESRI', 'OGC')"
TRANSLATIONS, POSITION_VECTOR, COORDINATE_FRAME = (1031, 9603), (1033, 1061, 1063, 9606), (1032, 9607, 9636)
LONGITUDE_ROTATION = 9601


def query(text: str, *values: Any) -> list[sqlite3.Row]:
    return DATABASE.execute(text, values).fetchall()


def key(row: sqlite3.Row, prefix: str = "") -> str:
    return f"{row[prefix + 'auth_name']}:{row[prefix + 'code']}"


def number(value: float) -> str:
    return f"{value + 0.0:.15g}"


def aliases(table: str, code: str, source: str = "%") -> list[str]:
    text = "select alt_name from alias_name where table_name = ? and auth_name = ? and code = ? and source like ?"
    return [name for (name,) in query(text, table, *code.split(":"), source)]


UNITS = {key(row): row["conv_factor"] for row in query("select * from unit_of_measure")}
DATUM_OF = {key(row): key(row, "datum_") for row in query("select * from geodetic_crs")}
MERIDIAN_OF = {key(row): key(row, "prime_meridian_") for row in query("select * from geodetic_datum")}
ROTATIONS = [
    (DATUM_OF[key(row, "source_crs_")], DATUM_OF[key(row, "target_crs_")])
    for row in query("select * from other_transformation where method_code = ? and not deprecated", LONGITUDE_ROTATION)
    if row["auth_name"] == "EPSG"
]
# Datums that differ only in their prime meridian share a frame, and so their shifts. MGI (Ferro) is tied to two
# datums, and the later in this order is Austria's.
FRAMES = {datum: twin for datum, twin in sorted(ROTATIONS) if MERIDIAN_OF[datum] != MERIDIAN_OF[twin]}
# PROJ does not shift Monte Mario (Rome) as it does its twin, so nothing would vouch for our result.
del FRAMES["EPSG:6806"]


def frame(datum: str) -> str:
    return frame(FRAMES[datum]) if datum in FRAMES else datum


def datums() -> Iterator[Row]:
    """Code, frame, ellipsoid (name, Esri's name, radius, inverse flattening), meridian (name, longitude), names."""
    for row in query(f"select * from geodetic_datum where auth_name in {AUTHORITIES} order by deprecated, auth_name"):
        code, shape, meridian = key(row), key(row, "ellipsoid_"), key(row, "prime_meridian_")
        ellipsoid = pyproj.crs.Ellipsoid.from_authority(*shape.split(":"))
        prime = pyproj.crs.PrimeMeridian.from_authority(*meridian.split(":"))
        name = row["name"].removesuffix(" ensemble")
        esri = aliases("geodetic_datum", code, "ESRI") or [name if row["auth_name"] == "ESRI" else ""]
        others = sorted(set(aliases("geodetic_datum", code)) - {name, esri[0]})
        yield (
            *(code, frame(code), ellipsoid.name, (aliases("ellipsoid", shape, "ESRI") or [""])[0]),
            *(number(ellipsoid.semi_major_metre), number(ellipsoid.inverse_flattening)),
            *(prime.name, number(math.degrees(prime.longitude * prime.unit_conversion_factor)), name, esri[0], *others),
        )


def parameter(item: Any) -> str:
    value = item.value * item.unit_conversion_factor
    name = item.code if item.auth_name == "EPSG" else item.name
    return f"{name}={number(math.degrees(value) if item.unit_category == 'angular' else value)}"


def code_of(crs: Any) -> str | None:
    """Some of Esri's systems spell their base out, with its axes in another order than the EPSG's."""
    definition = crs.to_json_dict()
    if "id" in definition:
        return f"{definition['id']['authority']}:{definition['id']['code']}"
    matches = crs.list_authority("EPSG", 25) + crs.list_authority("ESRI", 25)
    return next((f"{m.auth_name}:{m.code}" for m in matches if is_same(crs, pyproj.CRS(m[:2]))), None)


def is_same(one: Any, other: Any) -> bool:
    return bool(one.equals(other, ignore_axis_order=True))


def system(code: str, is_deprecated: bool) -> Row | None:
    """Code, name, standing, datum or base system, axes, unit, and Esri's name or the method with its parameters."""
    whole = pyproj.CRS(code)
    crs = whole.sub_crs_list[0] if whole.is_compound else whole
    if not (crs.is_projected or crs.is_geographic):
        return None
    standing = " ".join(["old"] * is_deprecated + ["3D"] * (len(whole.axis_info) > 2))
    axes = "".join(axis.direction[0] for axis in crs.axis_info[:2])
    if axes in ("nn", "ss"):
        axes = "ne" if crs.axis_info[0].name == "Northing" else "en"
    unit, base = crs.axis_info[0].unit_conversion_factor, code_of(crs.geodetic_crs)
    if base is None:
        return None
    if crs.is_geographic:
        esri = aliases("geodetic_crs", base, "ESRI") or [""]
        return code, whole.name, standing, DATUM_OF[base], axes, f"{math.degrees(unit):.12g}", esri[0]
    conversion = crs.coordinate_operation
    method = conversion.method_code if conversion.method_auth_name == "EPSG" else conversion.method_name
    return code, whole.name, standing, base, axes, number(unit), method, *map(parameter, conversion.params)


def systems() -> Iterator[Row]:
    tables = "('geodetic_crs', 'projected_crs', 'compound_crs')"
    rows = query(f"select * from crs_view where auth_name in {AUTHORITIES} and table_name in {tables}")
    yield from sorted(filter(None, (system(key(row), row["deprecated"]) for row in rows)))


def verticals() -> Iterator[Row]:
    """Code, name, datum, unit, direction, and Esri's names for it and for its datum."""
    for row in query(f"""
        select * from vertical_crs where auth_name in {AUTHORITIES} and datum_code not like 'from_geogdatum%'
        order by deprecated, auth_name, code"""):
        code, datum = key(row), key(row, "datum_")
        (axis,) = pyproj.CRS(code).axis_info
        ((name,),) = query("select name from vertical_datum where auth_name = ? and code = ?", *datum.split(":"))
        esri = [(aliases(*item, "ESRI") or [""])[0] for item in (("vertical_crs", code), ("vertical_datum", datum))]
        yield code, row["name"], name, number(axis.unit_conversion_factor), axis.direction, *esri


def compounds() -> Iterator[Row]:
    """The codes of a compound CRS, of its horizontal part and of its vertical part."""
    for row in query(f"select * from compound_crs where auth_name in {AUTHORITIES} order by deprecated, code"):
        yield key(row), key(row, "horiz_crs_"), key(row, "vertical_crs_")


def shifts() -> Iterator[Row]:
    """Two frames, name, accuracy, area (west, south, east, north), translation, rotation, scale and pivot.

    Rotations are in arc seconds and turn the position vector. Scales are in parts per million.
    """
    for row in query("""
        select shift.*, west_lon, south_lat, east_lon, north_lat from helmert_transformation shift
        join usage on (object_table_name, object_auth_name, object_code)
            = ('helmert_transformation', shift.auth_name, shift.code)
        join extent on (extent.auth_name, extent.code) = (extent_auth_name, extent_code)
        where not shift.deprecated and shift.auth_name in ('EPSG', 'ESRI', 'PROJ') and not exists (
            select * from supersession where same_source_target_crs
            and (superseded_table_name, replacement_table_name) = ('helmert_transformation', 'helmert_transformation')
            and (superseded_auth_name, superseded_code) = (shift.auth_name, shift.code))
        order by shift.auth_name, shift.code"""):
        ends = [frame(DATUM_OF[key(row, end)]) for end in ("source_crs_", "target_crs_")]
        method = int(row["method_code"])
        is_second_hand = row["auth_name"] == "ESRI" and all(end.startswith("EPSG") for end in ends)
        if method not in TRANSLATIONS + POSITION_VECTOR + COORDINATE_FRAME or is_second_hand or ends[0] == ends[1]:
            continue
        turn = math.degrees(-3600 if method in COORDINATE_FRAME else 3600)
        groups = [("tx ty tz", "translation", 1.0), ("rx ry rz", "rotation", turn)]
        groups += [("scale_difference", "scale_difference", 1e6), ("px py pz", "pivot", 1.0)]
        values = [
            f"{(row[name] or 0) * UNITS.get(key(row, unit + '_uom_'), 0) * factor + 0.0:.12g}"
            for names, unit, factor in groups
            for name in names.split()
        ]
        area = [number(row[side]) for side in ("west_lon", "south_lat", "east_lon", "north_lat")]
        yield *ends, row["name"], "" if row["accuracy"] is None else number(row["accuracy"]), *area, *values


def ellipsoids() -> Iterator[Row]:
    """The name in a PROJ string, radius and inverse flattening."""
    for name, shape in pyproj.get_ellps_map().items():
        radius, polar = shape["a"], shape.get("b")
        yield name, number(radius), number(shape.get("rf") or (0 if polar == radius else radius / (radius - polar)))


def write(name: str, rows: Iterable[Row]) -> None:
    text = "".join("\t".join(row) + "\n" for row in rows)
    Path(__file__).with_name(f"{name}.tsv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for table in (datums, systems, verticals, compounds, shifts, ellipsoids):
        write(table.__name__, table())
