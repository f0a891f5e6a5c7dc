import os
from contextlib import closing

import pytest

from indexer.crawl.plan import Plan
from indexer.crawl.report import ScanReport
from indexer.crawl.workers.tasks import recipe_of
from indexer.store.engine.retry import RetryingDatabase


@pytest.mark.parametrize(("slots", "in_walk_order"), [(1, 20), (2, 4), (8, 0)])
def test_several_workers_end_on_the_smallest_files(database, music, slots, in_walk_order):
    sizes = list(range(1, 21))
    for size in sizes:
        (music / f"{size:02}.mp3").write_bytes(bytes(size))
    with closing(Plan(RetryingDatabase(database), [os.fsencode(music)], ScanReport())) as plan:
        plan.survey(recipe_of("auto"), retry=False)
        planned = [job.stamp.size for job in plan.jobs(slots)]
    assert planned == sizes[:in_walk_order] + sizes[in_walk_order:][::-1]
