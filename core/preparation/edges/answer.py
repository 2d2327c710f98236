from __future__ import annotations

import numpy as np

from ...report.words import about, counted
from ...toolkit.declaration import Job, Results


def answer(job: Job, results: Results) -> str:
    area = results.rasters["edge_area"]
    cells = counted(int(np.count_nonzero(area.values > 0)), "cell")
    return (
        f"The lines cover {about(results.number('total_area_m2') / 1e4)} ha, in {cells} of "
        f"{area.grid.cell_size:g} m."
    )
