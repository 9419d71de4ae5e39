"""Time Overlace beside its peers, and check its results. `benches/run` installs what this needs.

Overlace and mapshaper are timed as whole processes, files included. For the other peers only the call is timed, on
data in memory. Quick contenders run several times and the median counts. Slow ones run once.

The maps come first, then `tables.py`, `cleaning.py` and `town.py`, and then the everyday jobs of
`jobs.py`, which `--scale` and `--seed` are for.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

HERE = Path(__file__).parent
WORKLOADS = ["vintages", "zones", "hexes", "parcels", "net", "discs", "catchments", "window"]
SCRIPTS = ["tables", "cleaning", "town", "jobs"]
OVERLAPPING = {"discs", "catchments"}
PEERS = ["geopandas", "mapshaper", "sedonadb", "i_overlay"]
#: Each ratio as the slower and the quicker contender that it expects.
RATIOS = [
    ("geopandas", "union"),
    ("mapshaper", "union"),
    ("sedonadb", "intersection"),
    ("i_overlay", "engine"),
    ("geopandas", "python"),
    ("geopandas", "arrow"),
    ("one thread", "union"),
]
REPEATS = 5

DUMP_RINGS = """
import sys, geopandas, numpy, shapely
rings = shapely.get_rings(shapely.get_parts(geopandas.read_parquet(sys.argv[1]).geometry.array))
ends = shapely.get_num_coordinates(rings).cumsum()
numpy.insert(shapely.get_coordinates(rings), ends, numpy.nan, axis=0).tofile(sys.argv[2])
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(*command: object) -> Run:
    """A child's peak memory is at least that of its parent, so this process imports nothing large."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        if status:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{log.read()}")
        return Run(seconds, usage.ru_maxrss * 1024 / 1e6, log.read())


def self_timed(*command: object) -> Run:
    done = run(*command)
    return done._replace(seconds=float(done.output.split()[-1]))


def median(contender: Callable[[], Run]) -> Run:
    runs = [contender()]
    while len(runs) < REPEATS and runs[0].seconds < 2:
        runs.append(contender())
    return sorted(runs)[len(runs) // 2]


def overlace(folder: Path, operation: str, *options: object) -> Run:
    output = folder / f"{operation}.parquet"
    output.unlink(missing_ok=True)
    return run("overlace", operation, folder / "a.parquet", folder / "b.parquet", "-o", output, "--stats", *options)


def without_files(whole: Run) -> Run:
    stages = (line.rsplit(maxsplit=2) for line in whole.output.splitlines()[:-1] if line.endswith(" s"))
    return whole._replace(seconds=sum(float(seconds) for name, seconds, _ in stages if name not in ("read", "write")))


def i_overlay(folder: Path) -> Run:
    for side in "ab":
        if not (folder / f"{side}.rings").exists():
            run(sys.executable, "-c", DUMP_RINGS, folder / f"{side}.parquet", folder / f"{side}.rings")
    return self_timed("time-i-overlay", folder / "a.rings", folder / "b.rings")


def mapshaper(folder: Path) -> Run:
    inputs = ["-i", folder / "a.shp", folder / "b.shp", "combine-files"]
    return run("mapshaper-xl", *inputs, "-union", "-o", folder / "mapshaper.shp")


def measure(folder: Path, skipped: Sequence[str]) -> dict[str, Run]:
    contenders = {
        "union": lambda: overlace(folder, "union"),
        "one thread": lambda: overlace(folder, "union", "--threads", 1),
        "intersection": lambda: overlace(folder, "intersection"),
        "python": lambda: self_timed(sys.executable, HERE / "peers.py", "python", folder),
        "arrow": lambda: self_timed(sys.executable, HERE / "peers.py", "arrow", folder),
        "i_overlay": lambda: i_overlay(folder),
        "sedonadb": lambda: self_timed(sys.executable, HERE / "peers.py", "sedonadb", folder),
        "mapshaper": lambda: mapshaper(folder),
        "geopandas": lambda: self_timed(sys.executable, HERE / "peers.py", "geopandas", folder),
    }
    runs = {name: median(contender) for name, contender in contenders.items() if name not in skipped}
    return {"engine": without_files(runs["union"]), **runs}


def check(folder: Path) -> None:
    for operation in ("union", "intersection"):
        files = [folder / f"{name}.parquet" for name in ("a", "b", operation)]
        run(
            sys.executable,
            HERE / "check.py",
            *files,
            "--how",
            operation,
            *["--overlapping"] * (folder.name in OVERLAPPING),
        )


def print_table(title: str, rows: dict[str, dict[str, float]], digits: int) -> None:
    columns = list(next(iter(rows.values())))
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(f'{row[column]:.{digits}f}' for column in columns)} |")


def report(results: dict[str, dict[str, Run]]) -> None:
    seconds = {name: {who: run.seconds for who, run in runs.items()} for name, runs in results.items()}
    print_table("seconds", seconds, 2)
    memory = {
        name: {who: run.megabytes for who, run in runs.items() if who != "engine"} for name, runs in results.items()
    }
    print_table("peak MB", memory, 0)
    ratios = {
        name: {f"{a} / {b}": row[a] / row[b] for a, b in RATIOS if {a, b} <= row.keys()}
        for name, row in seconds.items()
    }
    means = {ratio: geometric_mean(row[ratio] for row in ratios.values()) for ratio in next(iter(ratios.values()))}
    print_table("ratio", ratios | {"geometric mean": means}, 2)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        default=WORKLOADS + SCRIPTS,
        help=f"{', '.join(WORKLOADS + SCRIPTS)}; on request parcels10, parcels60",
    )
    parser.add_argument("--skip", nargs="+", default=[], choices=[*PEERS, "tobler", "python", "arrow", "check"])
    parser.add_argument("--folder", type=Path, default=Path("target/workloads"))
    parser.add_argument("--scale", default="1")
    parser.add_argument("--seed", default="1")
    args = parser.parse_args()
    results = {}
    for name in (name for name in args.names if name not in SCRIPTS):
        print(name, file=sys.stderr)
        formats = ["parquet"] if "mapshaper" in args.skip else ["parquet", "shp"]
        if missing := [own for own in formats if not (args.folder / name / f"b.{own}").exists()]:
            run(sys.executable, HERE / "workloads.py", args.folder, name, "--formats", ",".join(missing))
        results[name] = measure(args.folder / name, args.skip)
        if "check" not in args.skip:
            check(args.folder / name)
    if results:
        report(results)
    sys.stdout.flush()
    if "tables" in args.names:
        options = ["--folder", args.folder, *["--skip", "tobler"] * ("tobler" in args.skip)]
        subprocess.check_call([sys.executable, HERE / "tables.py", *options])
    if "cleaning" in args.names:
        options = ["--folder", args.folder, *["--skip", "mapshaper"] * ("mapshaper" in args.skip)]
        subprocess.check_call([sys.executable, HERE / "cleaning.py", *options])
    if "town" in args.names:
        subprocess.check_call([sys.executable, HERE / "town.py", "--folder", args.folder])
    if "jobs" in args.names:
        options = ["--folder", args.folder, "--scale", args.scale, "--seed", args.seed]
        sys.exit(subprocess.call([sys.executable, HERE / "jobs.py", *options]))


if __name__ == "__main__":
    main()
