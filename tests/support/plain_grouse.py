"""Natal dispersal one bird and one cell at a time, written to be read beside the paper."""

import math

from faunascape.core.models.rangedynamics.flight import COMPASS


def is_habitat(ceiling, row, column):
    return 0 <= row < ceiling.shape[0] and 0 <= column < ceiling.shape[1] and ceiling[row, column] > 0


def way_is_open(ceiling, place, heading, barrier_cells):
    down, across = COMPASS[heading]
    widest = int(barrier_cells / math.hypot(down, across) + 1e-9)
    return any(
        is_habitat(ceiling, place[0] + down * step, place[1] + across * step) for step in range(1, widest + 2)
    )


def fly(ceiling, place, heading, side, steps, barrier_cells):
    """`side` is 2 for a bird that prefers her right, and -2 for her left."""
    moving, aside = None, None
    for _ in range(steps):
        if moving is None or is_habitat(ceiling, *place):
            if way_is_open(ceiling, place, heading, barrier_cells):
                moving, aside = heading, None
            else:
                options = [aside] if aside is not None else [(heading + side) % 8, (heading - side) % 8]
                aside = next(
                    (way for way in options if way_is_open(ceiling, place, way, barrier_cells)), None
                )
                if aside is None:
                    break
                moving = aside
        place = (place[0] + COMPASS[moving][0], place[1] + COMPASS[moving][1])
    return place


def search_neighbours(place, hens, ceiling, random):
    around = [(place[0] + down, place[1] + across) for down, across in COMPASS]
    free = [cell for cell in around if is_habitat(ceiling, *cell) and hens[cell] < ceiling[cell]]
    return random.choice(free) if free else None


def disperse(birds, residents, ceiling, draw_distance, barrier_cells, random):
    hens = residents.copy()
    for _ in range(2):
        random.shuffle(birds)
        homeless = []
        for place in birds:
            heading = random.randrange(8)
            steps = int(draw_distance() / math.hypot(*COMPASS[heading]) + random.random())
            place = fly(ceiling, place, heading, random.choice([2, -2]), steps, barrier_cells)
            if hens[place] < ceiling[place]:
                hens[place] += 1
            else:
                homeless.append(place)
        random.shuffle(homeless)
        birds = []
        for place in homeless:
            found = search_neighbours(place, hens, ceiling, random)
            if found:
                hens[found] += 1
            else:
                birds.append(place)
    for place in birds:
        hens[place] += 1
    return hens
