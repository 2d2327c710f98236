"""Prints a Markdown table. Name benchmarks to run only those. The exit status is 1 if a target is missed."""

import importlib
import pkgutil
import sys
import warnings
from pathlib import Path

from .measuring import DATA, yardstick_f, yardstick_u

if not DATA.is_dir():
    sys.exit(f"The benchmarks need the real test data in {DATA}, or in $FAUNASCAPE_SHARED/data.")

# What a run says of its own ecology would break up the table.
warnings.simplefilter("ignore", UserWarning)
found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
names = [f"bench_{name}" for name in sys.argv[1:]] or [name for name in found if name.startswith("bench_")]
f, u = yardstick_f(), yardstick_u()
print(
    f"At the start, F = {f * 1e3:.1f} ms, U = {u * 1e9:.2f} ns\n\n| Work | Measured | Target |\n|---|---|---|"
)
missed = False
for name in names:
    # A machine's speed drifts over minutes, so each benchmark gets yardsticks from just before it.
    for row in importlib.import_module(f".{name}", __package__).measure(yardstick_f(), yardstick_u()):
        print(row, flush=True)
        missed |= row.missed
sys.exit(int(missed))
