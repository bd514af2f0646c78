"""The queries, in each engine's language. Each question is asked once, and ngqlite gets one wording of it."""

from benchmarks.workloads.heavy import HEAVY_READS
from benchmarks.workloads.small import SMALL_READS, WRITES
from benchmarks.workloads.workload import Arguments, Workload

__all__ = ["HEAVY_READS", "SMALL_READS", "WRITES", "Arguments", "Workload"]
