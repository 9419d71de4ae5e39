"""Cut Natural Earth's rivers and places by the counties, and compare pairs, lengths and time with GeoPandas.

    python lines_and_points.py COUNTIES.parquet NATURAL_EARTH_FOLDER

The folder holds the 1:10m Shapefiles, as Debian's libmagics++-data does.
"""

import sys
from functools import partial
from pathlib import Path
from statistics import median
from timeit import repeat

import geopandas as gpd
import numpy as np
import overlace
import shapely

counties = gpd.read_parquet(sys.argv[1])[["geometry"]].reset_index(names="county")
for name in ("rivers_lake_centerlines", "populated_places_simple"):
    layer = gpd.read_file(Path(sys.argv[2]) / f"ne_10m_{name}.shp")[["geometry"]].dropna().reset_index(names="feature")
    layer = layer.set_crs(counties.crs, allow_override=True)
    for how in ("intersection", "identity"):
        lengths, seconds = [], []
        for overlay in (overlace.overlay, gpd.overlay):
            call = partial(overlay, layer, counties, how=how, keep_geom_type=True)
            pieces = call()
            seconds.append(median(repeat(call, number=1, repeat=3)))
            keys = zip(pieces["feature"], pieces["county"].fillna(-1), strict=True)
            lengths.append(dict(zip(keys, shapely.length(pieces.geometry.array), strict=True)))
        ours, theirs = lengths
        gaps = [abs(ours.get(key, 0) - theirs.get(key, 0)) for key in ours.keys() | theirs.keys()]
        print(
            f"{name}, {how}: {len(ours)} rows, {len(ours.keys() ^ theirs.keys())} in one result only, "
            f"lengths differ by at most {np.max(gaps):.1e}, {seconds[1] / seconds[0]:.1f} times as fast"
        )
