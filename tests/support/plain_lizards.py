"""The phenology model day by day and animal by animal, written to be read beside the paper."""

import math
from dataclasses import dataclass


@dataclass
class Female:
    age: int
    protected: bool = False
    date: int = -1


def poisson(mean, random):
    count, product = 0, random.random()
    while product > math.exp(-mean):
        count, product = count + 1, product * random.random()
    return count


def trajectory(cycle, dates, settings, first_day, random):
    """Females at the start and on each 1 January, on each day summed over the seasons, and those seasons."""
    females = [Female(cycle.founder_age * 365, protected=True) for _ in range(settings.founders)]
    daily = [survival ** (1 / 365) for survival in cycle.survival]
    oldest, sizes, by_day = len(daily) - 1, [], [0] * 365
    seasons, early = 0, first_day > dates.mean_date
    for elapsed in range((settings.years + early) * 365):
        today = (first_day + elapsed) % 365
        if today == first_day:
            seasons += bool(females)
            for female in females:
                female.date = round(random.gauss(dates.mean_date, dates.sd_date)) % 365
        by_day[today] += len(females)
        alpha = cycle.crowding
        if settings.environment == "cyclic":
            apart = min(abs(today - settings.resource_peak), 365 - abs(today - settings.resource_peak))
            low = settings.lowest_resource
            alpha = cycle.cyclic_crowding / (
                low + (1 - low) * math.exp(-(apart**2) / settings.resource_width**2)
            )
        crowding, tomorrow = math.exp(-alpha * len(females)), []
        for female in females:
            female.age += elapsed > 0
            if female.protected or random.random() < daily[min((female.age - 1) // 365, oldest)] * crowding:
                tomorrow.append(female)
                if female.date == today:
                    female.protected = False
                    young = poisson(cycle.fecundity[min(max(female.age // 365, 1), oldest)], random)
                    tomorrow += [Female(0) for _ in range(young) if random.random() < cycle.female_share]
        females = tomorrow
        if today == 364:
            sizes.append(len(females))
    return [settings.founders, *sizes[early:]], by_day, seasons
