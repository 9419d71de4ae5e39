"""Datasets, windows and the options for reading and writing, beside GeoPandas, DuckDB, GDAL and pyproj."""

import sqlite3

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pyogrio
import shapely
from harness import main

UTM = 32631


def plots(count, seed=0):
    """Discs of many sizes, sorted by place, with their row numbers."""
    rng = np.random.default_rng(seed)
    centres = shapely.points(rng.uniform(0, 50_000, (count, 2)) + np.array([500_000, 5_600_000]))
    frame = gpd.GeoDataFrame(geometry=shapely.buffer(centres, rng.lognormal(4, 0.7, count), quad_segs=4), crs=UTM)
    frame = frame.iloc[np.argsort(frame.hilbert_distance().to_numpy())].reset_index(drop=True)
    return frame.assign(n=np.arange(count))


def converted(harness, source, *options):
    out = harness.folder() / "out.parquet"
    harness.run("convert", source, "-o", out, *options)
    return gpd.read_parquet(out)


def datasets(harness):
    frame = plots(300)
    states = np.array(["01", "a b/c", "Zoë=1", None], dtype=object)
    frame["year"], frame["state"] = frame.n % 3 + 2019, states[frame.n % 4]
    whole = harness.folder() / "whole.parquet"
    frame.to_parquet(whole)

    def by_arrow(folder):
        ds.write_dataset(pq.read_table(whole), folder, format="parquet", partitioning=["year", "state"],
                         partitioning_flavor="hive")  # fmt: skip

    def by_duckdb(folder):
        duckdb.sql(f"COPY (FROM '{whole}') TO '{folder}' (FORMAT parquet, PARTITION_BY (year, state))")

    def in_parts(folder):
        folder.mkdir()
        (folder / "_SUCCESS").touch()
        for number, rows in enumerate([*np.array_split(frame.index, 12), []]):
            frame.loc[rows].reset_index(drop=True).to_parquet(folder / f"part.{number}.parquet")

    for write in (by_arrow, by_duckdb, in_parts):
        with harness.case(f"dataset {write.__name__}"):
            folder = harness.folder() / "plots"
            write(folder)
            ours = converted(harness, folder)
            assert write is not in_parts or ours.n.is_monotonic_increasing
            ours = ours.sort_values("n").reset_index(drop=True)[frame.columns]
            pd.testing.assert_frame_equal(ours.to_wkb(), frame.to_wkb(), check_dtype=False)
            assert ours.crs == frame.crs and ours.year.dtype.kind == "i"


def indexed_files(harness, frame):
    """Each with the numbers of its features, in the order of its rows."""
    folder = harness.folder()
    frame.to_parquet(folder / "covering.parquet", write_covering_bbox=True, row_group_size=700, data_page_size=512)
    table = pq.read_table(folder / "covering.parquet")
    singles = table["bbox"].cast(pa.struct([(side.name, pa.float32()) for side in table["bbox"].type]), safe=False)
    pq.write_table(table.set_column(table.column_names.index("bbox"), "bbox", singles), folder / "singles.parquet")
    duckdb.sql(
        f"COPY (SELECT n, geometry FROM '{folder}/covering.parquet') TO '{folder}/typed.parquet' "
        "(GEOPARQUET_VERSION 'NONE', ROW_GROUP_SIZE 2048)"
    )
    harness.run("convert", folder / "covering.parquet", "-o", folder / "ours.parquet")
    harness.run("convert", folder / "covering.parquet", "-o", folder / "ours.gpkg")
    (folder / "parts").mkdir()
    for number, rows in enumerate(np.array_split(frame.index, 11)):
        frame.loc[rows].to_parquet(folder / f"parts/{number}.parquet", index=False, write_covering_bbox=True)
    for name in ("gdal.gpkg", "gaps.gpkg", "gdal.fgb"):
        frame.to_file(folder / name)
    with sqlite3.connect(folder / "gaps.gpkg") as database:
        database.execute("DELETE FROM gaps WHERE n % 7 = 3")
        database.execute("DELETE FROM rtree_gaps_geom WHERE id % 5 = 0")
    for path in sorted(folder.iterdir()):
        is_read_by_gdal = path.suffix in (".gpkg", ".fgb")
        yield path, (pyogrio.read_dataframe(path, read_geometry=False) if is_read_by_gdal else frame).n.to_numpy()


def windows(harness):
    frame, rng = plots(6000), np.random.default_rng(1)
    bounds = frame.bounds.to_numpy()
    town = gpd.GeoDataFrame(geometry=[shapely.Point(520_000, 5_630_000).buffer(3000)], crs=UTM)
    folder = harness.folder()
    towns = [folder / f"{code}.parquet" for code in (UTM, 4326, 28992)]
    for path in towns:
        town.to_crs(int(path.stem)).to_parquet(path)
    for path, numbers in indexed_files(harness, frame):
        with harness.case(f"--bbox on {path.name}"):
            for west, south, east, north in bounds[rng.integers(0, len(bounds), 3)]:
                # Each box just touches a feature.
                for box in ([east, north, east + 4000, north + 900], [west - 900, south - 4000, west, south]):
                    meets = (bounds[:, :2] <= box[2:]).all(axis=1) & (bounds[:, 2:] >= box[:2]).all(axis=1)
                    ours = converted(harness, path, "--bbox=" + ",".join(map(repr, map(float, box))))
                    assert ours.n.tolist() == numbers[meets[numbers]].tolist()
        for mask in towns:
            with harness.case(f"overlaps of {path.name} and {mask.name}"):
                told = harness.run("overlaps", path, mask, "--keep-a", "n", "-o", folder / "table.parquet").stderr
                table = pd.read_parquet(folder / "table.parquet")
                depths = shapely.distance(frame.geometry.to_numpy(), town.geometry[0].buffer(-2))
                assert {*numbers} & {*frame.n[depths == 0]} <= {*table.n} <= {*frame.n[depths < 5]}
                assert (numbers[table.row_1] == table.n).all()
                assert f" of {len(numbers)} + 1 features" in told, told


def joined_files(harness):
    with harness.case("a file with the box of its first half"):
        frame, folder = plots(40), harness.folder()
        frame[:20].to_parquet(folder / "0.parquet", index=False)
        frame[20:].to_parquet(folder / "1.parquet", index=False)
        pq.write_table(pq.read_table(folder), folder / "joined.parquet")
        beyond = frame.bounds.minx.idxmax()
        assert frame.bounds.minx[beyond] > frame[:20].total_bounds[2]
        box = ",".join(map(str, frame.bounds.loc[beyond]))
        assert beyond in converted(harness, folder / "joined.parquet", "--bbox", box).n.tolist()


def written_forms(harness):
    frame = plots(40)
    frame.loc[3, "geometry"] = shapely.MultiPolygon([frame.geometry[0], frame.geometry[39]])
    source = harness.folder() / "plots.parquet"
    frame.to_parquet(source)
    for extension in ("gpkg", "fgb"):
        for option, declared, rows in [("--multi", "MultiPolygon", 40), ("--explode", "Polygon", 41)]:
            with harness.case(f"{option} to {extension}"):
                out = harness.folder() / f"out.{extension}"
                harness.run("convert", source, option, "-o", out)
                ours = gpd.read_file(out)
                assert (pyogrio.read_info(out)["geometry_type"], len(ours)) == (declared, rows)
                assert (
                    ours.explode().to_wkb().values.tolist()
                    == frame.explode()[["n", "geometry"]].to_wkb().values.tolist()
                )
    with harness.case("--covering"):
        out = harness.folder() / "out.parquet"
        harness.run("convert", source, "--covering", "-o", out)
        assert (pd.DataFrame(pq.read_table(out)["bbox"].to_pylist()).to_numpy() == frame.bounds.to_numpy()).all()
        assert 5 in gpd.read_parquet(out, bbox=tuple(frame.bounds.loc[5])).n.tolist()
    for code in (4326, 3857, 3035, 25832):
        with harness.case(f"--to-crs {code}"):
            ours, theirs = converted(harness, source, "--to-crs", f"EPSG:{code}"), frame.to_crs(code)
            assert ours.crs.equals(theirs.crs, ignore_axis_order=True)
            assert ours.hausdorff_distance(theirs, align=False).max() < (1e-7 if code == 4326 else 0.01)


if __name__ == "__main__":
    main(datasets, windows, joined_files, written_forms)
