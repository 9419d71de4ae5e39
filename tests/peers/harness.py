"""What the checks against other programs share: arguments, a scratch folder and the closing count."""

import json
import subprocess
import sys
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path


class Harness:
    def __init__(self, scratch):
        self.binary = Path(sys.argv[1]).resolve()
        self.shared = Path(sys.argv[2]).resolve()
        self.scratch = Path(scratch)
        self.passed = 0
        self.failed = 0

    def run(self, *arguments):
        """Runs the command line, which must succeed."""
        done = subprocess.run([self.binary, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr.strip()
        return done

    def info(self, path):
        return json.loads(self.run("info", "--json", path).stdout)

    def folder(self):
        return Path(tempfile.mkdtemp(dir=self.scratch))

    @contextmanager
    def case(self, name):
        try:
            yield
        except Exception as error:  # One failure must not hide the rest.
            self.failed += 1
            print(f"FAIL {name}: {type(error).__name__}: {str(error)[:400]}")
        else:
            self.passed += 1


def main(*checks):
    if len(sys.argv) != 3:
        sys.exit(f"usage: {sys.argv[0]} BINARY SHARED_FOLDER")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        harness = Harness(scratch)
        for check in checks:
            check(harness)
    print(f"{harness.passed} passed, {harness.failed} failed")
    sys.exit(harness.failed > 0 or harness.passed == 0)
