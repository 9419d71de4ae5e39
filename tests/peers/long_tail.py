"""Reads the formats that go through `ogr2ogr`, which must be on the PATH, and compares KML and Esri JSON with it."""

import gzip
import json
import math
import os
import random
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from harness import main

DATA = Path(__file__).parents[2] / "data"
POINT = "<Point><coordinates>1,2,3</coordinates></Point>"


def ogr2ogr(*arguments):
    subprocess.run(["ogr2ogr", *arguments], check=True, capture_output=True)


def attempt(harness, *arguments):
    """Also checks that the input's folder and the temporary one are left as they were."""
    scratch, folder = harness.folder(), Path(str(arguments[1]).split("#")[0]).parent
    before = set(folder.iterdir())
    environment = {**os.environ, "TMPDIR": str(scratch), "no_proxy": "*"}
    command = [harness.binary, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    assert set(folder.iterdir()) == before and not list(scratch.iterdir())
    return done


def read(harness, path, *options):
    """The attributes of each feature, and the messages."""
    done = attempt(harness, "convert", path, "-o", "-", *options)
    assert done.returncode == 0, done.stderr
    return [feature["properties"] for feature in json.loads(done.stdout)["features"]], done.stderr


def put(harness, name, text, encoding="utf-8"):
    path = harness.folder() / name
    path.write_text(text, encoding=encoding)
    return path


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def gml(fields, prolog="", root="", system="EPSG:2154"):
    return f"""{prolog}<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:x="urn:x" {root}
    xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink"><gml:featureMember><x:t>{fields}
    <x:g><gml:Point srsName="{system}"><gml:pos>1 2</gml:pos></gml:Point></x:g></x:t></gml:featureMember>
    </wfs:FeatureCollection>"""


def sizes(harness):
    """The tolerances are relative, and follow from the digits that each format keeps."""
    folder, counties = harness.folder(), DATA / "counties.geojson"

    def overlaps(layer, *options):
        table = harness.run("overlaps", layer, DATA / "zones.geojson", "-o", "-", *options).stdout.splitlines()
        rows = [line.split(",") for line in table[1:]]
        return {(row[0], row[1]): float(row[2]) for row in rows}

    outlines = folder / "outlines.geojson"
    ogr2ogr(outlines, counties, "-nlt", "MULTILINESTRING")
    shrink = ["-lco", "BOUNDS=-120,30,-100,50"]
    cases = [
        ("a.gdb", ["-f", "OpenFileGDB"], 1e-8),
        ("a.gdb.zip", None, 1e-8),
        ("a.kml", [], 1e-11),
        ("a.kmz", [], 1e-11),
        ("a.gml", [], 1e-11),
        ("a.tab", shrink, 1e-7),
        ("b.mif", [], 1e-11),
        ("a.dxf", [], 1e-11),
    ]
    expected = overlaps(counties)
    for name, options, tolerance in cases:
        with harness.case(name):
            if options is None:
                shutil.make_archive(str(folder / "a.gdb"), "zip", folder, "a.gdb")
            else:
                ogr2ogr(*options, folder / name, counties)
            found = overlaps(folder / name, "--crs", "EPSG:4326") if name == "a.dxf" else overlaps(folder / name)
            error = max(abs(found.get(pair, 0) - expected.get(pair, 0)) for pair in {*found, *expected})
            assert error <= tolerance * max(expected.values()), error
            if name != "a.dxf":
                first = read(harness, folder / name)[0][0]
                first.pop("gml_id", None)
                assert first == {"fips": "49001", "county": "Beaver", "land_m2": 6689681812}, first
    with harness.case("a.gpx"):
        ogr2ogr(folder / "a.gpx", outlines, "-dsco", "GPX_USE_EXTENSIONS=YES")
        for layer in [folder / "a.gpx", outlines]:
            harness.run("polygonize", layer, "-o", folder / f"{layer.stem}.fgb")
        areas = [harness.info(folder / f"{name}.fgb")["area"] for name in ["a", "outlines"]]
        assert math.isclose(*areas, rel_tol=1e-11), areas
    tab = ["a.tab", "a.dat", "a.map", "a.id"]
    for names in [["a.kml"], ["a.kmz"], ["a.gml", "a.xsd"], ["a.dxf"], ["a.gpx"], ["b.mif", "b.mid"], tab, ["a.gdb"]]:
        with harness.case(f"{names[0]} compressed"):
            packed, expected = harness.folder(), read(harness, folder / names[0])[0]
            subprocess.run([sys.executable, "-m", "zipfile", "-c", packed / "any.zip", *names], cwd=folder, check=True)
            assert read(harness, packed / "any.zip")[0] == expected
            if names != ["a.gdb"]:
                for name in names:
                    (packed / f"{name}.gz").write_bytes(gzip.compress((folder / name).read_bytes()))
                assert read(harness, packed / f"{names[0]}.gz")[0] == expected
    for name in ["a.gml", "a.kml", "a.dxf", "a.gpx"]:
        with harness.case(f"{name} cut short"):
            cut = put(harness, name, (folder / name).read_text()[:100_000])
            assert attempt(harness, "info", cut).returncode == 1
    with harness.case("b.mif cut short"):
        (folder / "b.mif").write_text((folder / "b.mif").read_text()[:100_000])
        assert "may be cut short" in read(harness, folder / "b.mif")[1]


def layers(harness):
    with harness.case("folders"):
        names = ["(old) it's", "-sql", "b"]
        folders = [
            f"<Folder><name>{name}</name><Placemark><name>{name}</name>{POINT}</Placemark></Folder>" for name in names
        ]
        path = put(harness, "a.kml", kml("".join(folders)))
        assert [layer["name"] for layer in harness.info(path)["layers"]] == names
        assert "several layers" in attempt(harness, "convert", path, "-o", "-").stderr
        assert [read(harness, f"{path}#{name}")[0] for name in names] == [[{"Name": name}] for name in names]
    with harness.case("nested folders, with no name or the same one"):
        inner = f"<Placemark>{POINT}</Placemark>"
        for name in ["", "<name>a</name>", "<name>A</name>", ""]:
            inner = f"<Placemark>{POINT}</Placemark><Folder>{name}{inner}</Folder><Folder>{name}</Folder>"
        path = put(harness, "b.kml", kml(inner))
        listing = subprocess.run(["ogrinfo", "-so", "-al", path], capture_output=True, text=True, check=True).stdout
        names = [line.removeprefix("Layer name: ") for line in listing.splitlines() if line.startswith("Layer name")]
        assert [layer["name"] for layer in harness.info(path)["layers"]] == names, names
    with harness.case("the keys of a geodatabase"):
        path = harness.folder() / "a.gdb"
        keys = Path(__file__).parents[1] / "fixtures/keys/s.gpkg"
        ogr2ogr("-f", "OpenFileGDB", path, keys, "-preserve_fid", "-lco", "FID=OBJECTID", "-nlt", "MULTIPOLYGON")
        assert [row["OBJECTID"] for row in read(harness, path)[0]] == [101, 205, 999]


def fields(harness):
    with harness.case("extended data"):
        data = {"name": "own", "fid": "007", "end": "east", "geom": "g"}
        extended = "".join(f'<Data name="{name}"><value>{value}</value></Data>' for name, value in data.items())
        path = put(
            harness,
            "a.kml",
            kml(f"<Placemark><name>N</name><ExtendedData>{extended}</ExtendedData>{POINT}</Placemark>"),
        )
        rows, notices = read(harness, path)
        assert rows == [{"Name": "N", **data}] and "Z and M" in notices, rows
    with harness.case("GML codes that would be one number"):
        text = gml("<x:plot>1.1</x:plot>")
        member = text[text.index("<gml:featureMember>") : text.index("</gml:featureMember>")] + "</gml:featureMember>"
        path = put(harness, "codes.gml", text.replace(member, member + member.replace(">1.1<", ">1.10<")))
        rows = json.loads(harness.run("dissolve", path, "--by", "plot", "-o", "-").stdout)["features"]
        assert [row["properties"]["plot"] for row in rows] == ["1.1", "1.10"]

    with harness.case("GML with no schema, in a code page"):
        text = gml(
            '<x:code>007</x:code><x:n uom="m">1.5</x:n><x:t2>Київ</x:t2>',
            '<?xml version="1.0" encoding="windows-1251"?>',
        )
        path = put(harness, "a,xsd=b.gml", text, "cp1251")
        row = read(harness, path)[0][0]
        assert (row["code"], row["n"], row["n_uom"], row["t2"]) == ("007", 1.5, "m", "Київ"), row
        assert harness.info(path)["crs"] == "EPSG:2154"
    with harness.case("MapInfo with no charset"):
        path = put(
            harness, "a.mif", 'Version 300\nCharset "Neutral"\nColumns 1\n  Город Char(40)\nData\nPoint 1 2\n', "cp1251"
        )
        path.with_suffix(".mid").write_text('"Нижний Новгород"\n', encoding="cp1251")
        assert read(harness, path, "--encoding", "1251")[0] == [{"Город": "Нижний Новгород"}]
        assert "Windows-1251" in read(harness, path)[1]
    with harness.case("DXF in UTF-8"):
        codes = [0, "SECTION", 2, "ENTITIES", 0, "POINT", 8, "Straße", 10, 1, 20, 2, 0, "ENDSEC", 0, "EOF"]
        assert read(harness, put(harness, "a.dxf", "".join(f"{code}\n" for code in codes)))[0][0]["Layer"] == "Straße"


def losses(harness):
    with harness.case("a .gfs that is older than the file, both in a code page"):
        prolog = '<?xml version="1.0" encoding="ISO-8859-1"?>'
        line = "<x:axe><gml:LineString><gml:posList>0 0 9 9</gml:posList></gml:LineString></x:axe>"
        path = put(harness, "a.gml", gml(f"<x:âge>5</x:âge>{line}", prolog), "latin1")
        assert "one of several geometries (axe, g)" in read(harness, path)[1]
        field = "<PropertyDefn><Name>âge</Name><ElementPath>âge</ElementPath><Type>Integer</Type></PropertyDefn>"
        layer = f"<Name>t</Name><ElementPath>t</ElementPath><GeometryElementPath>axe</GeometryElementPath>{field}"
        schema = f"{prolog}<GMLFeatureClassList><GMLFeatureClass>{layer}</GMLFeatureClass></GMLFeatureClassList>"
        path.with_suffix(".gfs").write_text(schema, encoding="latin1")
        os.utime(path.with_suffix(".gfs"), (0, 0))
        assert read(harness, path)[0][0]["âge"] == 5 and harness.info(path)["bounds"] == [0, 0, 9, 9]
    with harness.case("DXF entities that GDAL skips"):
        entities = [code for kind in ["POINT", "MPOLYGON", "REGION", "REGION"] for code in [0, kind, 10, 1, 20, 2]]
        codes = [0, "SECTION", 2, "ENTITIES", *entities, 0, "ENDSEC", 0, "EOF"]
        rows, notices = read(harness, put(harness, "a.dxf", "".join(f"{code}\n" for code in codes)))
        assert len(rows) == 1 and "3 entities that GDAL does not read (1 MPOLYGON, 2 REGION)" in notices, notices


def as_gdal_reads(harness):
    """Geometry and attributes, down to the last bit."""
    seeded, folder = random.Random(1), harness.folder()

    def features(path):
        harness.run("convert", path, "--keep-zm", "--multi", "-o", folder / "read.geojson")
        return json.loads((folder / "read.geojson").read_text())["features"]

    def ring(x, y, size, turn):
        corners = [(x - size, y - size), (x - size, y + size), (x + size, y + size), (x + size, y - size)][::turn]
        corners = [[x + seeded.random() / 9, y + seeded.random() / 9, seeded.random()] for x, y in corners]
        return [*corners, corners[0]]

    makers = {
        "Point": lambda: dict(zip("xyz", ring(0, 0, 9, 1)[0], strict=True)),
        "Multipoint": lambda: {"points": ring(0, 0, 9, 1)},
        "Polyline": lambda: {"paths": [ring(x, 0, 9, 1)[:3] for x in range(seeded.randint(1, 3))]},
        "Polygon": lambda: {"rings": [ring(0, 0, 9, 1), ring(0, 0, 5, -1), ring(30, 0, 9, 1)][: seeded.randint(1, 3)]},
    }
    values = {
        "Integer": lambda: seeded.randrange(-(2**31), 2**31),
        "Double": lambda: seeded.uniform(-1e9, 1e9),
        "String": lambda: "".join(seeded.choices("aé<&\"'日", k=5)),
    }
    for kind, make in makers.items():
        rows = [{name: value() for name, value in values.items()} for _ in range(50)]
        reply = {
            "geometryType": f"esriGeometry{kind}",
            "spatialReference": {"wkid": 4326},
            "fields": [{"name": name, "type": f"esriFieldType{name}"} for name in values],
            "features": [{"attributes": row, "geometry": {"hasZ": True, **make()}} for row in rows],
        }
        paths = [put(harness, "a.json", json.dumps(reply)), folder / f"{kind}.kml", folder / f"{kind}.kmz"]
        for path in paths:
            with harness.case(f"{kind} in {path.suffix}"):
                if not path.exists():
                    ogr2ogr("-f", "LIBKML", path, paths[0])
                copy = harness.folder() / "copy.gpkg"
                ogr2ogr(copy, path, "-select", ",".join(values), "-nlt", "GEOMETRY")
                assert features(path) == features(copy)


def network(harness):
    requests = []

    class Listener(BaseHTTPRequestHandler):
        def parse_request(self):
            requests.append(self.raw_requestline)
            return False

    server = HTTPServer(("127.0.0.1", 0), Listener)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}"
    schema = f"{url}/s?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=x:t"
    located = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:x {schema}"'
    prolog = '<?xml version="1.0" encoding="windows-1251"?><!DOCTYPE a [<!ENTITY e SYSTEM "{}">]>'
    includes = "".join(
        f'<xs:include schemaLocation="{start}{url}/i"/>' for start in ["", "/vsicurl/", "/vsicurl_streaming/"]
    )
    source = f"<SrcDataSource>/vsicurl/{url}/a.json</SrcDataSource>"
    files = {
        "schema.gml": (gml(f'<x:r xlink:href="{url}/x#a"/>', root=located), 0),
        "system.gml": (gml("", system=f"{url}/system"), 0),
        "include.gml": (gml(""), None),
        "entity.gml": (gml("<x:n>&e;</x:n>", prolog.format(url)), None),
        "local.gml": (gml("<x:n>&e;</x:n>", prolog.format(put(harness, "private", "PRIVATE"))), None),
        "link.kml": (
            kml(
                f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink><Placemark><styleUrl>{url}#a</styleUrl>{POINT}</Placemark>"
            ),
            0,
        ),
        "virtual.gml": (f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>', 1),
    }
    for name, (text, code) in files.items():
        with harness.case(name):
            path = put(harness, name, text)
            if name == "include.gml":
                path.with_suffix(".xsd").write_text(
                    f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{includes}</xs:schema>'
                )
            requests.clear()
            done = attempt(harness, "convert", path, "-o", "-")
            assert not requests and "PRIVATE" not in done.stdout and code in (None, done.returncode), (
                requests,
                done.stderr,
            )
    with harness.case("the listener hears GDAL on its own"):
        subprocess.run(["ogrinfo", path], capture_output=True, check=False, env={**os.environ, "no_proxy": "*"})
        assert requests
    with harness.case("a GeoPackage under another name"):
        path = shutil.copy(Path(__file__).parents[1] / "fixtures/keys/s.gpkg", harness.folder() / "a.gml")
        assert "does not take it for GML" in attempt(harness, "info", path).stderr


main(sizes, layers, fields, losses, as_gdal_reads, network)
