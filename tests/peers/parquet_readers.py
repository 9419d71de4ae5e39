"""Opens our Parquet with Polars, pyarrow, DuckDB and GDAL, and shows that a box makes each of them skip row groups.

Polars 1.0 is installed with pip, apart from the newest. GDAL is the one on the path if it reads Parquet, and else
conda-forge's if there is micromamba. Both are kept in OVERLACE_PEERS if that names a folder.
"""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import geopandas
import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely
from harness import main

ROWS = 200_000
# The box holds the points of rows 10 to 19.
WEST, SOUTH, EAST, NORTH = BOX = (9.5, -1, 19.5, 1)
NEAR = list(range(10, 20))
EMPTY, NULL, NAN, ZERO = 3, 4, 5, 6

POLARS = f"""
import json, sys, polars as pl
whole, holed = sys.argv[1:]
rows = lambda path, test: pl.scan_parquet(path).filter(test).collect()["n"].to_list()
print(json.dumps({{
    "count": len(pl.read_parquet(whole)),
    "box": rows(whole, pl.col("bbox").struct.field("xmin").is_between({WEST}, {EAST})),
    "skips": rows(holed, (pl.col("x") > {WEST}) & (pl.col("x") < {EAST})),
    "nan": rows(whole, pl.col("odd") > 2),
    "zero": rows(whole, pl.col("zero") >= 0),
}}))
"""


def output_of(*command, **environment):
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=os.environ | environment)
    assert done.returncode == 0, done.stderr.strip()[-300:]
    return done.stdout


def write_files(harness):
    """Our file, and a copy with every row group but the first wiped out. A reader that skips them does not notice."""
    folder, n = harness.folder(), np.arange(ROWS)
    shapes = shapely.points(n, 0)
    shapes[[EMPTY, NULL]] = shapely.Point(), None
    columns = {"n": n, "x": n * 1.0, "zero": np.where(n == ZERO, -0.0, -1.0).astype("float32")}
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=3857).to_parquet(folder / "in.parquet")
    # pandas would turn NaN into null.
    table = pq.read_table(folder / "in.parquet").append_column("odd", [np.where(n == NAN, math.nan, 1.0)])
    pq.write_table(table, folder / "in.parquet")
    whole, holed = folder / "whole.parquet", folder / "holed.parquet"
    harness.run("convert", folder / "in.parquet", "--covering", "-o", whole)
    footer, content = pq.read_metadata(whole), bytearray(whole.read_bytes())
    assert footer.num_row_groups > 1
    first = footer.row_group(1).column(0)
    start = first.dictionary_page_offset or first.data_page_offset
    end = len(content) - 8 - footer.serialized_size
    content[start:end] = b"\xff" * (end - start)
    holed.write_bytes(content)
    return whole, holed


def find_gdal(tools):
    for program in (shutil.which("ogr2ogr"), shutil.which("ogr2ogr", path=tools / "gdal/bin")):
        if program and "Parquet" in output_of(program, "--formats"):
            return program
    if not shutil.which("micromamba"):
        return None
    output_of("micromamba", "create", "-y", "-p", tools / "gdal", "-c", "conda-forge", "libgdal-arrow-parquet")
    return tools / "gdal/bin/ogr2ogr"


def readers(harness):
    whole, holed = write_files(harness)
    tools = Path(os.environ.get("OVERLACE_PEERS", harness.scratch))

    for version in ("newest", "1.0.0"):
        with harness.case(f"Polars {version}"):
            library = tools / f"polars-{version}"
            if version != "newest" and not library.exists():
                output_of(sys.executable, "-m", "pip", "install", "--target", library, f"polars=={version}")
            found = json.loads(output_of(sys.executable, "-c", POLARS, whole, holed, PYTHONPATH=str(library)))
            assert found == {"count": ROWS, "box": NEAR, "skips": NEAR, "nan": [NAN], "zero": [ZERO]}, found

    with harness.case("pyarrow and GeoPandas"):
        assert len(geopandas.read_parquet(whole)) == ROWS
        assert geopandas.read_parquet(holed, bbox=BOX)["n"].tolist() == NEAR
        for test, row in ((pc.field("odd") != 1, NAN), (pc.field("zero") >= 0, ZERO)):
            assert pq.read_table(whole, filters=test)["n"].to_pylist() == [row]

    with harness.case("DuckDB"):
        for path, test, rows in (
            (holed, f"bbox.xmin <= {EAST} AND bbox.xmax >= {WEST}", NEAR),
            (whole, "bbox IS NULL", [EMPTY, NULL]),
            (whole, "odd > 2", [NAN]),
            (whole, "zero >= 0", [ZERO]),
        ):
            assert [n for (n,) in duckdb.sql(f"SELECT n FROM '{path}' WHERE {test}").fetchall()] == rows, test

    if not (ogr2ogr := find_gdal(tools)):
        print("SKIPPED GDAL: no ogr2ogr on the path reads Parquet, and there is no micromamba to install one")
        return
    with harness.case("GDAL"):
        command = ogr2ogr, "-f", "CSV", "/vsistdout/", "-select", "n,x"
        assert len(output_of(*command, whole).splitlines()) == 1 + ROWS
        near = output_of(*command, holed, "-spat", *map(str, BOX)).splitlines()[1:]
        assert [int(line.split(",")[0].strip('"')) for line in near] == NEAR, near


main(readers)
