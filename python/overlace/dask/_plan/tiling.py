"""Shares the plane out among tasks. Boxes are rows of (minx, miny, maxx, maxy), and NaN for no geometry."""

import numpy as np

from overlace import _native
from overlace._arrays import Integers, Reals
from overlace.dask._features import Mask

NOWHERE = np.full(4, np.nan)
_OUTWARDS = np.array([-1, -1, 1, 1])
#: How many times the vertices of its tile a window may hold.
_MOST_IN_A_WINDOW = 1.5
#: The share of the vertices of a tile whose features must fit in its halo, twice over.
_MOST_FEATURES = 0.9


class Tiling:
    """Tiles with about equally many vertices, and around each a halo that holds most of its features whole."""

    def __init__(self, extent: Reals, points: Reals, weights: Reals, spans: Reals, count: int) -> None:
        """`points` are a sample of the vertices, and `spans` the width and the height of their features."""
        self.tiles = _split(points, weights, count, extent)
        self.windows = np.array([_window(tile, points, weights, spans) for tile in self.tiles])
        # Rounding moves an edge by up to an ulp of its largest coordinate, so two that are this near can meet.
        self.rounding = 2 * np.spacing(np.abs(np.nan_to_num(extent)).max())

    def __len__(self) -> int:
        return len(self.tiles)

    def grown(self, boxes: Reals, roundings: int) -> Reals:
        grown: Reals = boxes + roundings * self.rounding * _OUTWARDS
        return grown

    def owners(self, boxes: Reals, ids: Integers) -> tuple[Integers, Mask]:
        """The tile of each feature, and whether it reaches beyond the halo. One with no geometry goes anywhere."""
        owners = ids % len(self)
        places, tiles = _native.meeting(np.tile((boxes[:, :2] + boxes[:, 2:]) / 2, 2).ravel(), self.tiles.flatten())
        owners[places] = tiles
        return owners, np.count_nonzero(boxes * _OUTWARDS > self.windows[owners] * _OUTWARDS, axis=1) > 0


def extent_of(boxes: Reals) -> Reals:
    boxes = np.vstack([NOWHERE, boxes])
    return np.concatenate([np.fmin.reduce(boxes[:, :2]), np.fmax.reduce(boxes[:, 2:])])


def _split(points: Reals, weights: Reals, count: int, tile: Reals) -> Reals:
    """Cuts a tile into `count` tiles. Where there is nothing to part, all but one are nowhere."""
    if count == 1 or np.all(points == points[:1]):
        return np.array([tile] + [NOWHERE] * (count - 1))
    axis = int(np.argmax(np.ptp(points, axis=0)))
    along = points[:, axis]
    order = np.argsort(along)
    totals = np.cumsum(weights[order])
    median = along[order[np.searchsorted(totals, totals[-1] * (count // 2) / count)]]
    border = max(median, along[along > along.min()].min())
    low, high, is_low = tile.copy(), tile.copy(), along < border
    low[2 + axis] = high[axis] = border
    halves = [(is_low, count // 2, low), (~is_low, count - count // 2, high)]
    return np.concatenate([_split(points[own], weights[own], share, half) for own, share, half in halves])


def _window(tile: Reals, points: Reals, weights: Reals, spans: Reals) -> Reals:
    is_inside = _holds(tile, points)
    if not is_inside.any():
        return tile
    margin: Reals = np.tile(np.quantile(spans[is_inside], _MOST_FEATURES, axis=0), 2) * _OUTWARDS
    most = _MOST_IN_A_WINDOW * weights[is_inside].sum()
    while weights[is_near := _holds(tile + margin, points)].sum() > most:
        points, weights, margin = points[is_near], weights[is_near], margin / 2
    return tile + margin


def _holds(box: Reals, points: Reals) -> Mask:
    x, y = points.T
    is_inside: Mask = (box[0] <= x) & (x <= box[2]) & (box[1] <= y) & (y <= box[3])
    return is_inside
