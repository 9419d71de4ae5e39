"""A lack of memory is a MemoryError, after which the package still works."""

import inspect
import subprocess
import sys

import geopandas as gpd
import overlace
import pytest
import shapely

LINES = "geopandas.GeoDataFrame(geometry=shapely.linestrings([[(0, n), (1000, -n**1.3)] for n in range({})]))"


def tangle(count):
    return eval(LINES.format(count), {"geopandas": gpd, "shapely": shapely})


def test_a_limit_stops_a_blow_up():
    with pytest.raises(MemoryError, match="limit of 50 MB.*crossings among the features"):
        overlace.polygonize(tangle(8000), memory_limit=50_000_000)
    assert len(overlace.polygonize(tangle(4), memory_limit=50_000_000)) == 3


def test_every_function_takes_a_limit():
    for function in filter(inspect.isfunction, (getattr(overlace, name) for name in overlace.__all__)):
        assert "memory_limit" in inspect.signature(function).parameters, function


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
def test_a_refused_allocation_leaves_the_interpreter_alive():
    script = f"""
import resource, geopandas, shapely
# With a limit from the start, as from a shell, the allocator keeps no addresses in store.
resource.setrlimit(resource.RLIMIT_AS, (1 << 40,) * 2)
from overlace import polygonize
large, small = {LINES.format(8000)}, {LINES.format(4)}
polygonize(small, threads=1)
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 250_000_000,) * 2)
try:
    polygonize(large, threads=1)
except MemoryError as error:
    print(error)
print(len(polygonize(small, threads=1)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert "address space" in done.stdout and done.stdout.endswith("\n3\n"), done


def test_a_refusal_inside_geos_is_a_memory_error(monkeypatch):
    def refuse(*_):
        raise shapely.errors.GEOSException("std::bad_alloc")

    monkeypatch.setattr(shapely, "from_ragged_array", refuse)
    with pytest.raises(MemoryError, match="Shapely objects"):
        overlace.polygonize(tangle(4))


def test_a_limit_may_be_text():
    with pytest.raises(MemoryError, match="limit of 50 MB.*a higher `memory_limit`"):
        overlace.polygonize(tangle(8000), memory_limit="50MB")
    with pytest.raises(ValueError, match='`memory_limit` was "much": give a size above zero'):
        overlace.polygonize(tangle(4), memory_limit="much")
