"""Exact, always valid and fast map overlay for GeoPandas and Arrow tables.

>>> from overlace import overlay
>>> pieces = overlay(parcels, soils, how="union")  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "area_interpolate",
    "check",
    "clean",
    "clip",
    "dissolve",
    "overlap_matrix",
    "overlaps",
    "overlay",
    "polygonize",
    "split",
    "summarize",
]

if TYPE_CHECKING:
    from overlace._area_interpolate import area_interpolate
    from overlace._check import check
    from overlace._clean import clean
    from overlace._clip import clip
    from overlace._dissolve import dissolve
    from overlace._overlap_matrix import overlap_matrix
    from overlace._overlaps import overlaps
    from overlace._overlay import overlay
    from overlace._polygonize import polygonize
    from overlace._split import split
    from overlace._summarize import summarize
else:

    def __getattr__(name: str) -> object:
        # GeoPandas takes longer to import than the `overlace` command takes to run.
        if name not in __all__:
            raise AttributeError(f"module 'overlace' has no attribute {name!r}")
        return getattr(import_module(f"overlace._{name}"), name)

    def __dir__() -> list[str]:
        return __all__
