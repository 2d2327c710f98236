"""Which life cycle a run asks for."""

from __future__ import annotations

from ....toolkit.declaration import Job
from ..parameters import LIFE_CYCLES, LifeCycle
from .life_tables import read_life_table


def choose_life_cycle(job: Job) -> LifeCycle:
    cycle = LIFE_CYCLES[job["life_cycle"]]
    if job["life_table"] is not None:
        cycle = read_life_table(job["life_table"], cycle)
        job.monitor.note(
            f"Density dependence is that of the {job['life_cycle']}-lived preset, unless you set it."
        )
    if job["life_cycle"] == "long" and job["environment"] == "constant" and job["crowding"] is None:
        job.monitor.warn(
            f"The long-lived α of {cycle.crowding:g} is inferred: it is fitted to the study's results, as "
            "the printed one gives no extinctions."
        )
    return job.overridden(cycle)
