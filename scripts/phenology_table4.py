"""Simulates Table 4 of the common lizard study, and prints it beside the published values."""

from __future__ import annotations

import sys

from faunascape import core as fs

TOLERANCE = 0.025
PUBLISHED = {
    # resource, mean date, its s.d.: short-lived, long-lived
    ("constant", 200, 20): (0.3586, 0.3706),
    ("constant", 200, 5): (0.3971, 0.3581),
    ("cyclic", 200, 20): (0.2851, 0.3061),
    ("cyclic", 200, 5): (0.3247, 0.3092),
    ("cyclic", 100, 20): (0.3495, 0.3079),
    ("cyclic", 100, 5): (0.3924, 0.3077),
    ("cyclic", 280, 20): (0.4556, 0.3238),
    ("cyclic", 280, 5): (0.4936, 0.3219),
}


def extinction(cycle: str, environment: str, mean: float, sd: float, trajectories: int = 10_000) -> float:
    settings = fs.PhenologySettings(environment, trajectories)
    return fs.simulate_phenology(
        cycle, fs.BreedingDates(mean, sd), settings, fs.Replication(1, seed=1)
    ).extinction_probability


def main() -> int:
    print(
        "| Resource | θ | σ | Short-lived, published | Here | Long-lived, published | Here |\n"
        + "|---" * 7
        + "|"
    )
    gaps = []
    for setting, published in PUBLISHED.items():
        cells = [str(value) for value in setting]
        for cycle, theirs in zip(("short", "long"), published):
            ours = extinction(cycle, *setting)
            gaps.append(abs(ours - theirs))
            fitted = " (fitted α)" if (cycle, setting[0]) == ("long", "constant") else ""
            cells += [f"{theirs:.4f}", f"{ours:.4f}{fitted}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nThe largest difference is {max(gaps):.4f}.")
    return int(max(gaps) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
