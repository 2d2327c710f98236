import numpy as np
import pytest

from faunascape.core import CancelledError, Monitor, Replication
from faunascape.core.ensembles.moments import Moments
from faunascape.core.ensembles.replicates import run_in_order, run_replicates


def test_results_depend_on_the_seed_and_stream_and_not_on_the_workers():
    def draw(workers, seed=3, stream=""):
        return list(
            run_replicates(lambda rng, _: rng.random(), Replication(9, seed, workers), Monitor(), stream)
        )

    assert draw(1) == draw(2) == draw(5)
    assert len({*draw(1), *draw(1, seed=4), *draw(1, stream="other")}) == 27


def test_no_more_jobs_are_under_way_than_there_are_threads():
    started = []
    for index in run_in_order(lambda index, _: started.append(index) or index, 50, 3, Monitor()):
        assert len(started) <= index + 3


@pytest.mark.parametrize("threads", [1, 2])
def test_cancel_stops_jobs_that_would_never_end(threads):
    ticks = []

    def endless(_, tick):
        while True:
            ticks.append(1)
            tick(0)

    with pytest.raises(CancelledError):
        list(run_in_order(endless, 4, threads, Monitor(cancelled=lambda: len(ticks) > 100)))


def test_running_moments_equal_numpys():
    values = np.random.default_rng(0).normal(1000, 2, (30, 4))
    moments = Moments((4,), np.float64)
    for row in values:
        moments.add(row)
    np.testing.assert_allclose([moments.mean, moments.sd], [values.mean(axis=0), values.std(axis=0, ddof=1)])
