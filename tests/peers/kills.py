"""Kills the command at each rename of a replacement, and fills the disk at each step of an edit of a GeoPackage."""

import itertools
import shutil
import signal
import sqlite3
import subprocess
import sys

from harness import main

RENAMES = "?rename,?renameat,?renameat2"
REMOVALS = "?unlink,?unlinkat"
OLD = "n,WKT\n1,POINT (1 2)\n"
NEW = "name,WKT\na,POINT (3 4)\nb,POINT (5 6)\n"
# Files of other programs that go when the layer is replaced.
STALE = {"shp": ["out.qix"], "csv": [], "gpkg": ["out.gpkg-journal"]}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def traced(harness, fault, *arguments):
    """Runs the command under strace, with a fault such as `rename:signal=KILL:when=3`. Returns its exit status."""
    command = ["strace", "-f", "-o", harness.scratch / "trace", "-e", f"inject={fault}", harness.binary, *arguments]
    return subprocess.run(command, capture_output=True, check=False).returncode


class Replacement:
    def __init__(self, harness, extension):
        self.harness, self.name, self.inputs = harness, f"out.{extension}", harness.folder()
        self.before, after = harness.folder(), harness.folder()
        (self.inputs / "old.csv").write_text(OLD)
        (self.inputs / "new.csv").write_text(NEW)
        harness.run("convert", self.inputs / "old.csv", "--crs", "EPSG:2154", "-o", self.before / self.name)
        for name in STALE[extension]:
            (self.before / name).touch()
        harness.run(*self.command(after))
        self.old, self.new = contents(self.before), contents(after)

    def command(self, folder):
        return "convert", self.inputs / "new.csv", "--crs", "EPSG:3857", "-o", folder / self.name

    def cut_short(self, fault):
        """A folder with the old layer, and the status of the run that was to replace it."""
        folder = shutil.copytree(self.before, self.harness.folder(), dirs_exist_ok=True)
        return folder, traced(self.harness, fault, *self.command(folder))

    def killed(self):
        """The folder after a kill at each rename in turn."""
        for step in itertools.count(1):
            folder, status = self.cut_short(f"{RENAMES}:signal=KILL:when={step}")
            if status != -signal.SIGKILL:
                assert status == 0 and step > 4 and contents(folder) == self.new, (status, step)
                return
            yield folder

    def write_beside(self, folder):
        self.harness.run("convert", self.inputs / "new.csv", "-o", folder / "other.fgb")
        (folder / "other.fgb").unlink()


def visible(folder):
    return {name: content for name, content in contents(folder).items() if not name.startswith(".")}


def renames(harness):
    for extension in STALE:
        job = Replacement(harness, extension)
        with harness.case(f"{extension}: the next run writes"):
            for folder in job.killed():
                assert visible(folder) == job.old or job.name not in visible(folder), "others would read a mix"
                job.write_beside(folder)
                assert contents(folder) == job.old, sorted(contents(folder))
        with harness.case(f"{extension}: the next run reads"):
            for folder in job.killed():
                assert harness.info(folder / job.name) == harness.info(job.before / job.name)
                assert visible(folder) == job.old, sorted(contents(folder))
        with harness.case(f"{extension}: a rename fails"):
            last = len(list(job.killed()))
            for step in range(1, last + 1):
                folder, status = job.cut_short(f"{RENAMES}:error=EIO:when={step}")
                assert (status, contents(folder)) == (1, job.old), step
        for calls in (RENAMES, REMOVALS):
            with harness.case(f"{extension}: the next run is killed too, at {calls}"):
                for step in range(1, last):
                    folder, _ = job.cut_short(f"{RENAMES}:signal=KILL:when={last}")
                    traced(harness, f"{calls}:signal=KILL:when={step}", "info", folder / job.name)
                    job.write_beside(folder)
                    assert visible(folder) == job.old, (step, sorted(contents(folder)))


def on_a_small_disk(size, script, *arguments):
    """Runs a script with a disk of so many KiB in place of the folder `$1`. No other process sees that disk."""
    mount = f'mount -t tmpfs -o size={size}k none "$1" && {script}'
    return subprocess.run(["unshare", "-rm", "sh", "-c", mount, "sh", *arguments], capture_output=True, check=False)


def full_disk(harness):
    disk, folder = harness.folder(), harness.folder()
    if on_a_small_disk(4, "true", disk).returncode != 0:
        print("SKIPPED the full disk: `unshare -rm` may not mount a tmpfs here")
        return
    (folder / "old.csv").write_text(OLD)
    (folder / "new.csv").write_text("x,y,note\n" + "".join(f"{row},0,{row:0300}x\n" for row in range(1500)))
    script = """cp "$2/given.gpkg" "$1/p.gpkg" && "$3" convert "$2/new.csv" -o "$1/p.gpkg#new"
                status=$?; cp -r "$1/." "$4"; exit $status"""
    for mode in ("delete", "wal"):
        with harness.case(f"a full disk, with journal_mode = {mode}"):
            given = folder / "given.gpkg"
            harness.run("convert", folder / "old.csv", "-o", given)
            # Small pages waste room, so the project grows by more than the staged layer frees.
            database = sqlite3.connect(given)
            database.executescript(f"PRAGMA page_size = 512; VACUUM; PRAGMA journal_mode = {mode}")
            database.close()
            statuses = set()
            for size in range(1200, 2100, 60):
                after = harness.folder()
                status = on_a_small_disk(size, script, disk, folder, harness.binary, after).returncode
                statuses.add(status)
                assert list(contents(after)) == ["p.gpkg"], (size, status, list(contents(after)))
                if status == 0:
                    assert harness.info(f"{after}/p.gpkg#new")["features"] == 1500, size
                else:
                    assert (after / "p.gpkg").read_bytes() == given.read_bytes(), size
            assert statuses == {0, 1}, statuses


if not shutil.which("strace"):
    sys.exit("this check needs strace")
main(renames, full_disk)
