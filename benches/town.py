"""Time the clip of one town out of 2 million parcels, sorted by place, beside reading them all and beside GeoPandas.

GeoPandas writes the files with its defaults, and Parquet with a covering column. The command is timed as a whole
process, and `overlace info` is what reads a whole file. GeoPandas reads with `bbox` and clips. Exits 1 if the pieces
differ from its pieces.
"""

import argparse
import time
from pathlib import Path
from statistics import median

import geopandas as gpd
import numpy as np
import shapely
from cleaning import seconds_of
from workloads import frame, parcels

FORMATS = ["parquet", "gpkg", "fgb"]
COUNT, TOWN = 2_000_000, 5_000
REPEATS = 5


def write_files(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    country = parcels(COUNT, 1)
    country = country.iloc[np.argsort(country.hilbert_distance().to_numpy())].reset_index(drop=True)
    country["parcel"] = np.arange(len(country))
    country.to_parquet(folder / "country.parquet", write_covering_bbox=True)
    for extension in FORMATS[1:]:
        country.to_file(folder / f"country.{extension}")
    west, south, east, north = country.total_bounds
    centre = shapely.Point(0.7 * west + 0.3 * east, 0.4 * south + 0.6 * north)
    radius = np.sqrt((east - west) * (north - south) * TOWN / COUNT / np.pi)
    frame([centre.buffer(radius, quad_segs=64)]).to_parquet(folder / "town.parquet")


def clipped_by_geopandas(path: Path, town: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    read = gpd.read_parquet if path.suffix == ".parquet" else gpd.read_file
    return gpd.clip(read(path, bbox=tuple(town.total_bounds)), town)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="overlace")
    parser.add_argument("--folder", type=Path, default=Path("target/workloads"), help="keeps the inputs")
    args = parser.parse_args()
    folder = args.folder / "town"
    if not (folder / "town.parquet").exists():
        write_files(folder)
    town, out = folder / "town.parquet", folder / "out.parquet"

    print("\n| format | whole read, s | clip, s | clip / whole read | GeoPandas, s |\n|---|--:|--:|--:|--:|")
    for extension in FORMATS:
        path = folder / f"country.{extension}"
        whole = median(seconds_of(args.command, "info", path) for _ in range(REPEATS))
        clip = median(seconds_of(args.command, "clip", path, town, "-o", out) for _ in range(REPEATS))
        start = time.perf_counter()
        theirs = clipped_by_geopandas(path, gpd.read_parquet(town))
        their_time = time.perf_counter() - start
        ours, theirs = (own.set_index("parcel").area.sort_index() for own in (gpd.read_parquet(out), theirs))
        if not (ours.index.equals(theirs.index) and np.allclose(ours, theirs, rtol=0, atol=1e-5)):
            raise SystemExit(f"{path}: the pieces differ from those of GeoPandas")
        print(f"| `.{extension}` | {whole:.2f} | {clip:.3f} | {clip / whole:.3f} | {their_time:.2f} |", flush=True)


if __name__ == "__main__":
    main()
