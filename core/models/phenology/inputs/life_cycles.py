"""Which life cycle a run asks for."""

from __future__ import annotations

from dataclasses import asdict

from ....errors import InputError
from ....toolkit.declaration import Job
from ..parameters import LIFE_CYCLES, LifeCycle, crowding_name
from .life_tables import read_life_table


def choose_life_cycle(job: Job) -> LifeCycle:
    name = job["life_cycle"]
    cycle = LifeCycle(**job.preset(f"life cycle {name}", asdict(LIFE_CYCLES[name])))
    if job["life_table"] is not None:
        cycle = read_life_table(job["life_table"], cycle)
    if job["carrying_capacity"] is not None and job[crowding_name(job["environment"])] is not None:
        raise InputError(
            f"Give either carrying_capacity or {crowding_name(job['environment'])}: each sets the other."
        )
    if name == "long" and job["environment"] == "constant" and borrows_crowding(job):
        job.monitor.warn(
            f"The long-lived α of {cycle.crowding:g} is inferred: it is fitted to the study's results, as "
            "the printed one gives no extinctions."
        )
    return job.overridden(cycle)


def borrows_crowding(job: Job) -> bool:
    return job["carrying_capacity"] is None and job[crowding_name(job["environment"])] is None
