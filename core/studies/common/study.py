"""A recorded run as the baseline of many others, which a stopped study does not have to repeat."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...ensembles.parameters import Replication
from ...errors import InputError
from ...files import run_records
from ...memory import require_memory
from ...monitor import Monitor
from ...parameters import FileInput
from ...toolkit.declaration import PRESET_VALUES, Answer, Headline, Job, Tool
from ...toolkit.recall import reasons, recall
from ...toolkit.registry import all_tools
from .executors import Executor, open_executor
from .journal import Journal
from .trials import Order, Trial, TrialResult, cache_for, carry_out

_MOST_WARNINGS = 10
_BYTES_PER_RUN = 8000
_BYTES_PER_REPLICATE = 400


@contextmanager
def open_study(job: Job) -> Iterator[Study]:
    """For a tool with `BASELINE` and `STUDY_PARAMETERS`."""
    tool, values = recall_model(job["baseline"], job.monitor)
    values.update({name: job[name] for name in ("seed", "replicates") if job[name] is not None})
    if job.values.get("draw_scores"):
        if not (tool.answer and tool.answer.draws):
            raise InputError(
                f"{tool.id} has no scores to draw (draw_scores). Use sensitivity to see what its parameters do."
            )
        values[tool.answer.draws] = True
    if job["expected"]:
        if not (tool.answer and tool.answer.without_chance):
            raise InputError(f"{tool.id} cannot run without chance (expected).")
        values.update([tool.answer.without_chance])
    job.monitor.note(
        f"The runs of {tool.id} have seed = {values['seed']} and replicates = {values['replicates']}."
    )
    threads = Replication(workers=job["workers"]).threads_for(2**31)
    try:
        with open_executor(job["scheduler"], threads, job.monitor) as executor:
            yield Study(tool, values, executor, threads, job)
    finally:
        cache_for.cache_clear()


def recall_model(record: str, monitor: Monitor) -> tuple[Tool, dict[str, Any]]:
    earlier = recall(Path(record), monitor)
    tool, values = earlier.tool, earlier.values
    if tool.answer is None:
        models = ", ".join(name for name, other in all_tools().items() if other.answer)
        raise InputError(f"{record} is a run of {tool.id}, which is no model. Give a run of {models}.")
    tool.require_packages()
    if earlier.corrections:
        monitor.warn(
            f"{'/'.join(Path(record).parts[-2:])} was recorded before {tool.id} was corrected, so the numbers "
            f"here may differ from those in its folder. Run it again (rerun). {reasons(earlier.corrections)}"
        )
    return tool, values


class Study:
    def __init__(
        self, tool: Tool, values: dict[str, Any], executor: Executor, threads: int, job: Job
    ) -> None:
        self.tool, self.values = tool, values
        self._executor, self._threads, self._job = executor, threads, job
        self._journal = Journal(job.folder)
        self._checksums: dict[Path, dict[Path, str | None]] = {}
        self._warned: set[str] = set()
        self._subject = ""

    @property
    def answer(self) -> Answer:
        return self.tool.answer or Answer("")

    def headline(self, name: str | None) -> Headline:
        """By name, or else the model's main one."""
        known = {headline.name: headline for headline in self.tool.outputs_of(Headline)}
        wanted = (name or self.answer.measure).lower()
        if wanted not in known:
            raise InputError(f"{self.tool.id} has no headline number {name}. It has {', '.join(known)}.")
        return known[wanted]

    def require_memory(self, runs: int) -> None:
        needed = runs * (_BYTES_PER_RUN + self.values["replicates"] * _BYTES_PER_REPLICATE)
        require_memory(needed, f"A study of {runs:,} runs", "Use fewer samples or replicates.")

    def run(self, trials: Sequence[Trial], monitor: Monitor) -> list[TrialResult]:
        """In the order given. Runs that are in the journal are not repeated."""
        orders = [self._order(trial, max(1, self._threads // max(len(trials), 1))) for trial in trials]
        keys = [order.key for order in orders]
        results = {
            key: TrialResult(**self._journal.entries[key]) for key in keys if key in self._journal.entries
        }
        waiting = list({key: order for key, order in zip(keys, orders) if key not in results}.items())
        if len(results) > 1:
            monitor.note(f"{len(results):,} of {len(results) + len(waiting):,} runs were already finished.")
        at_once = 1 if self._job["scheduler"] else min(self._threads, len(waiting))
        tasks = [replace(order, at_once=at_once) for _, order in waiting]
        for index, result in self._executor.run(carry_out, tasks, monitor):
            key, order = waiting[index]
            results[key] = result
            if not order.trial.keep_map:
                self._journal.add(key, vars(result))
        for message in (message for key in keys for message in results[key].warnings):
            self._warn_once(message, monitor)
        self._subject = self._subject or next((each.subject for each in results.values()), "")
        return [results[key] for key in keys]

    def in_words(self, measure: Headline) -> str:
        """Such as "pairs of yellowhammer", or "the extinction probability"."""
        is_count = measure.name == self.answer.measure and self.answer.noun
        noun = self.answer.noun if is_count else f"the {measure.caption[0].lower()}{measure.caption[1:]}"
        return f"{noun} {'of' if is_count else 'for'} {self._subject}" if self._subject else noun

    def is_changed(self, trial: Trial) -> bool:
        return self._order(trial, 1).key != self._order(replace(trial, parameters={}, changes=()), 1).key

    @property
    def is_exact(self) -> bool:
        setting = self.answer.without_chance
        return bool(setting and self.values[setting[0]] == setting[1] and not self.draws_scores)

    @property
    def draws_scores(self) -> bool:
        return bool(self.answer.draws and self.values[self.answer.draws])

    def _warn_once(self, message: str, monitor: Monitor) -> None:
        """Many runs give the same warning with other figures. The first stands for all."""
        kind = re.sub(r"[-+−]?\d[\d,.]*", "", message)
        if kind not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(kind)
            monitor.warn(message)

    def fix_open_ends(self, others: Sequence[Trial], monitor: Monitor) -> dict[str, float]:
        """Fixes the parameters that were left to the model, and that it reports under the same name.

        Otherwise a change would also move them, and be blamed for what that does. They get the baseline's value,
        except that a count, such as the years until steady, gets the largest of all sides.
        """
        reported = {headline.name for headline in self.tool.outputs_of(Headline)}
        left = [
            item for item in self.tool.parameters if item.name in reported and self.values[item.name] is None
        ]
        if not left:
            return {}
        results = self.run([replace(trial, keep_map=None) for trial in (Trial(), *others)], monitor)
        fixed = {
            item.name: round(max(result.mean(item.name) for result in results))
            if getattr(item, "whole", False)
            else results[0].mean(item.name)
            for item in left
        }
        monitor.note(
            "So that runs can be paired, all use "
            f"{', '.join(f'{name} = {value:g}' for name, value in fixed.items())}."
        )
        self.values.update(fixed)
        return fixed

    def record_with(self, parameters: Mapping[str, Any]) -> bytes:
        """A run.json of the baseline with other parameters, for the study's own folder."""
        values = self.tool.accept({**self.values, **parameters})
        inputs = [
            run_records.record_input(path, self._job.folder, checksum)
            for path, checksum in self._inputs(values).items()
        ]
        presets = values.pop(PRESET_VALUES, {})
        return run_records.RunRecord(
            self.tool.id,
            values,
            values.get("seed"),
            inputs,
            presets=presets,
            corrections=self.tool.correction_names,
        ).encode()

    def _order(self, trial: Trial, threads: int) -> Order:
        values = self.tool.accept({**self.values, **trial.parameters, "workers": threads})
        inputs = {str(path): checksum for path, checksum in self._inputs(values).items()}
        contents = hashlib.sha256(repr(list(inputs.values())).encode()).hexdigest()
        return Order(
            self.tool.id, values, trial, contents, checksums=inputs if self._job["scheduler"] else {}
        )

    def _inputs(self, values: Mapping[str, Any]) -> dict[Path, str | None]:
        given = [(item, values[item.name]) for item in self.tool.parameters if isinstance(item, FileInput)]
        paths = [
            run_records.file_of(source)
            for item, value in given
            if value
            for source in (value if item.many else [value])
        ]
        for path in paths:
            if path not in self._checksums:
                self._checksums[path] = {
                    each: run_records.checksum(each, self._job.monitor)
                    for each in (path, *run_records.files_behind(path))
                }
        return {each: checksum for path in paths for each, checksum in self._checksums[path].items()}
