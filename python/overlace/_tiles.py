"""Shares the plane out among tasks. Boxes are rows of (minx, miny, maxx, maxy), and NaN for no geometry."""

import numpy as np
from numpy.typing import NDArray

from overlace._arrays import Reals

Mask = NDArray[np.bool_]

PLANE = np.array([-np.inf, -np.inf, np.inf, np.inf])
NOWHERE = -PLANE


def centres(boxes: Reals) -> Reals:
    return (boxes[:, :2] + boxes[:, 2:]) / 2


def split(points: Reals, weights: Reals, count: int, tile: Reals = PLANE) -> Reals:
    """Cuts a tile into `count` tiles that hold about equal weights. Some may be empty."""
    if count == 1 or not len(points):
        return np.array([tile] + [NOWHERE] * (count - 1))
    axis = int(np.argmax(np.ptp(points, axis=0)))
    order = np.argsort(points[:, axis])
    totals = np.cumsum(weights[order])
    border = points[order[np.searchsorted(totals, totals[-1] * (count // 2) / count)], axis]
    low, high, is_low = tile.copy(), tile.copy(), points[:, axis] < border
    low[2 + axis] = high[axis] = border
    halves = [(is_low, count // 2, low), (~is_low, count - count // 2, high)]
    return np.concatenate([split(points[own], weights[own], share, half) for own, share, half in halves])


def holds(tile: Reals, points: Reals) -> Mask:
    """A tile has its left and bottom sides and not the others, so each point is in exactly one."""
    inside: Mask = np.all((tile[:2] <= points) & (points < tile[2:]), axis=1)
    return inside


def meets(box: Reals, boxes: Reals) -> Mask:
    met: Mask = np.all((box[:2] <= boxes[:, 2:]) & (boxes[:, :2] <= box[2:]), axis=1)
    return met


def extent(boxes: Reals) -> Reals:
    return np.concatenate([boxes[:, :2].min(axis=0, initial=np.inf), boxes[:, 2:].max(axis=0, initial=-np.inf)])
