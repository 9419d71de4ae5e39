"""Run the layer overlays that GeoPandas and QGIS have published results for.

python layer_cases.py OVERLACE SHARED_FOLDER
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely


def in_order(frame, columns):
    return frame.sort_values(columns, ignore_index=True)


def expected_rows(folder, case):
    expected = gpd.read_file(folder / case["expected"])
    expected = expected.drop(expected.index[case.get("drop_expected_rows", [])])
    return expected[expected.is_valid] if case.get("drop_expected_null_or_invalid") else expected


def fault(result, folder, case):
    if not case["expected"]:
        wanted = [case.get("expected_geom_type")] * case.get("expected_rows", 0)
        return None if result.geom_type.tolist() == wanted else f"{result.geom_type.tolist()}, not {wanted}"
    expected = expected_rows(folder, case)
    columns = [name for name in expected if name != "geometry" and expected[name].notna().any()]
    if len(result) != len(expected):
        return f"{len(result)} rows, not {len(expected)}"
    result, expected = in_order(result, columns), in_order(expected, columns)
    for name in columns:
        ours, theirs = result[name].dropna(), expected[name].dropna()
        is_number = theirs.dtype.kind in "if"
        if not ours.index.equals(theirs.index) or not (np.allclose(ours, theirs) if is_number else ours.equals(theirs)):
            return f"column {name} differs"
    ours, theirs = result.geometry.array, expected.geometry.array
    if not np.allclose(shapely.area(ours), shapely.area(theirs), rtol=1e-6):
        return "areas differ"
    if not np.allclose(shapely.length(ours), shapely.length(theirs), rtol=1e-6):
        return "lengths differ"
    if not np.allclose(shapely.bounds(ours), shapely.bounds(theirs), rtol=1e-9):
        return "bounds differ"
    return None if (shapely.get_dimensions(ours) == shapely.get_dimensions(theirs)).all() else "dimensions differ"


def main(command, shared):
    faults = []
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "out.parquet"
        for manifest in sorted(shared.glob("cases/layers/*/manifest.json")):
            for case in json.loads(manifest.read_text())["cases"]:
                inputs = [manifest.parent / name for name in case["inputs"]]
                options = [] if case.get("keep_geom_type", True) else ["--keep-lower-dimensions"]
                subprocess.run(
                    [command, case["operation"].replace("_", "-"), *inputs, "-o", output, "-q", *options], check=True
                )
                faults.append(fault(gpd.read_parquet(output), manifest.parent, case))
                if faults[-1]:
                    print(f"{manifest.parent.name} {case}: {faults[-1]}")
    failed = sum(map(bool, faults))
    print(f"{len(faults) - failed} passed, {failed} failed")
    sys.exit(bool(failed) or not faults)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
