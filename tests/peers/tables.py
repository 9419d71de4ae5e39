"""Checks the tables of `overlaps` against exact rational areas, and that GDAL and pyarrow read them."""

import io
import json
import math
import os
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet
import pyogrio
import shapely
from harness import main


def shared_cases(harness):
    """Each case takes one of the four routes, in turn."""
    sys.path.insert(0, str(harness.shared / "tools"))
    import check
    import exact

    paths = [harness.scratch / f"{side}.csv" for side in "ab"]
    lines = [line for path in sorted(harness.shared.glob("cases/*.jsonl")) for line in path.open()]
    for number, case in enumerate(map(json.loads, lines)):
        with harness.case(case["name"]):
            a, b = (shapely.from_wkt(np.array(case[side], dtype=object)) for side in "ab")
            for path, side in zip(paths, "ab", strict=True):
                pd.DataFrame({"WKT": case[side]}).to_csv(path, index_label="id")
            os.environ["OVERLACE_ROUTE"] = str(number % 4)
            text = harness.run("overlaps", *paths, "-o", "-").stdout
            table = pd.read_csv(io.StringIO(text), float_precision="round_trip")
            found = table.set_index(["row_1", "row_2"])["size"].to_dict()
            areas = {(i, j): area for i, j, area in case["exact"]} if "exact" in case else exact.row_areas(a, b)
            wanted = {key: area for key, area in areas.items() if None not in key and min(key) >= 0}
            inputs = np.concatenate([a, b])
            allowed = check.tolerance(inputs, None) * shapely.length(inputs).sum()
            assert found.keys() <= wanted.keys(), found.keys() - wanted.keys()
            for key, area in wanted.items():
                assert math.isclose(found.get(key, 0), area, rel_tol=1e-15, abs_tol=allowed), (
                    key,
                    found.get(key),
                    area,
                )
    del os.environ["OVERLACE_ROUTE"]


def other_readers(harness):
    folder = harness.folder()
    with harness.case("other programs read the same table from each format"):
        for name in ("t.csv", "t.parquet", "t.gpkg"):
            harness.run(
                "overlaps", "data/zones.geojson", "data/counties.geojson", "--keep-b", "county", "-o", folder / name
            )
        table = pyarrow.parquet.read_table(folder / "t.parquet")
        assert b"geo" not in (table.schema.metadata or {}) and len(table) > 100
        for name in ("t.csv", "t.gpkg"):
            assert pyogrio.list_layers(folder / name).tolist() == [["t", None]]
            pd.testing.assert_frame_equal(pyogrio.read_dataframe(folder / name), table.to_pandas(), check_exact=True)


if __name__ == "__main__":
    main(shared_cases, other_readers)
