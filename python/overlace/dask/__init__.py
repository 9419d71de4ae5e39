"""Overlays on Dask, for layers that outgrow one machine. `_rounds.py` says how the work is shared out."""

try:
    import dask_geopandas  # noqa: F401
    import pyarrow  # noqa: F401
except ImportError as error:
    raise ImportError("overlace.dask needs the dask extra: pip install 'overlace[dask]'") from error

from overlace.dask._files import clip_files, dissolve_files, overlaps_files, overlay_files, summarize_files
from overlace.dask._frames import overlay

__all__ = ["clip_files", "dissolve_files", "overlaps_files", "overlay", "overlay_files", "summarize_files"]
