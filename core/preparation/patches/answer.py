from __future__ import annotations

from ...report.words import about, counted
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    count = round(results.number("patch_count"))
    if not count:
        return "No patch of habitat was found."
    return (
        f"The habitat covers {about(results.number('habitat_ha'))} ha in {counted(count, 'patch', 'patches')}. The "
        f"largest has {about(results.number('largest_patch_ha'))} ha."
    )
