"""How large partitions and tiles may be, given the memory of the workers."""

from collections.abc import Sequence
from math import ceil

from dask.system import CPU_COUNT

from overlace.dask._graph import client
from overlace.dask._plan.survey import Layer

#: The share of its memory that the tasks of a worker may take. The rest is for Python, for the buffers of the shuffle,
#: and for tiles with more crossings than most.
_SHARE_FOR_TASKS = 0.25
#: Larger tasks are no quicker.
_MOST_BYTES = 512 << 20
#: The peak of a union for each vertex of its input, as measured on a coverage.
_BYTES_PER_POINT = 200
#: Attributes are in a parcel, in a tile, and in some three rows for each feature.
_COPIES_OF_ATTRIBUTES = 8
#: Reading, dealing and shuffling a partition each hold copies of it.
_COPIES_OF_A_PARTITION = 8
#: A smaller tile is not worth a task.
_LEAST_BYTES = 16 << 20


class Budget:
    def __init__(self) -> None:
        self.threads, self.task_bytes = CPU_COUNT, _MOST_BYTES
        if cluster := client():
            self.threads = max(sum(cluster.nthreads().values()), 1)
            workers = cluster.scheduler_info()["workers"].values()
            limits = [worker["memory_limit"] / worker["nthreads"] for worker in workers if worker["memory_limit"]]
            self.task_bytes = min([_MOST_BYTES] + [int(_SHARE_FOR_TASKS * limit) for limit in limits])

    @property
    def partition_bytes(self) -> int:
        return self.task_bytes // _COPIES_OF_A_PARTITION

    def tile_count(self, layers: Sequence[Layer]) -> int:
        """So many that each fits, and that all threads get equally many."""
        needed = sum(_BYTES_PER_POINT * own.points + _COPIES_OF_ATTRIBUTES * own.attribute_bytes for own in layers)
        turns = ceil(needed / self.task_bytes / self.threads)
        return max(min(turns * self.threads, ceil(needed / min(_LEAST_BYTES, self.task_bytes))), 1)
