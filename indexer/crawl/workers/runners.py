"""Choosing where a scan's tasks run: on this machine, or on a cluster."""

import os
from collections.abc import Iterable, Mapping

from indexer.crawl.roots import PathArgument, real_path
from indexer.crawl.workers.local import LocalWorkers, Runner, available_cores
from indexer.crawl.workers.mounts import is_absolute
from indexer.errors import UsageError


def start_runner(
    paths: Iterable[PathArgument],
    jobs: int | None,
    scheduler: str | None,
    mounts: Mapping[str, str],
) -> Runner:
    """Start local workers, or connect to the Dask `scheduler` if there is one.

    `jobs` is the most tasks that run at once. `mounts` maps folders on this machine to their paths
    on a cluster's workers, which must be able to see `paths`.
    """
    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    if not scheduler:
        if mounts:
            raise UsageError("a mount is for a cluster's workers, so it needs a scheduler")
        workers = LocalWorkers(jobs or available_cores())
        workers.start_ahead()
        return workers
    if not all(map(is_absolute, mounts.values())):
        raise UsageError("a mount's path on the workers must be absolute")
    from indexer.crawl.workers.cluster import ClusterWorkers

    mapped = {real_path(here): os.fsencode(there) for here, there in mounts.items()}
    return ClusterWorkers(scheduler, [real_path(path) for path in paths], mapped, jobs)
