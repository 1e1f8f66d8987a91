"""Seeded places and rate cards, written as the CSV files that `--nodes` and `--rates` read."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from program import Floats

SEED = 1
BY_DISTANCE = "from,to,cost per distance\nsource,sink,1\n"
ROAD_AND_RAIL = """from,to,mode,cost per km,co2 per km,cost,detour,min km
plant,depot,road,0.1,0.07,3,1.25,
plant,depot,rail,0.08,0.02,16,1.15,120
depot,customer,road,0.22,0.14,1,1.25,
"""


@dataclass
class Places:
    axes: tuple[str, str]
    kinds: dict[str, tuple[Floats, Floats]]  # each type's points and supplies
    rates: str

    @property
    def count(self) -> int:
        return sum(len(points) for points, _ in self.kinds.values())

    def write(self, places: Path, rates: Path) -> None:
        rates.write_text(self.rates)
        with places.open("w", newline="") as file:
            rows = csv.writer(file, lineterminator="\n")
            rows.writerow(["name", "type", *self.axes, "supply"])
            for kind, (points, supplies) in self.kinds.items():
                numbers = np.c_[points, supplies].tolist()
                rows.writerows([f"{kind}{index}", kind, *own] for index, own in enumerate(numbers))


def transport(random: np.random.Generator, sources: Floats, sinks: Floats) -> Places:
    """Uniform random masses, scaled to balance, at Euclidean distances."""
    sent, received = random.random(len(sources)), random.random(len(sinks))
    received *= sent.sum() / received.sum()
    return Places(("x", "y"), {"source": (sources, sent), "sink": (sinks, -received)}, BY_DISTANCE)


def images(side: int, random: np.random.Generator) -> Places:
    pixels = np.indices((side, side), dtype=np.float64).reshape(2, -1).T
    return transport(random, pixels, pixels)


def even(random: np.random.Generator) -> Places:
    sources, sinks = random.uniform(0, 1000, (2, 5000, 2))
    return transport(random, sources, sinks)


def towns(random: np.random.Generator) -> Places:
    """Sources and sinks favour different towns, so that much must travel between them."""
    centres = random.uniform(0, 1000, (12, 2))
    sources, sinks = (
        random.normal(random.choice(centres, 5000, p=random.dirichlet(np.full(len(centres), 4.0))), 20)
        for _ in range(2)
    )
    return transport(random, sources, sinks)


def country(random: np.random.Generator) -> Places:
    plants, depots, customers = (random.uniform((44, 0), (54, 16), (count, 2)).round(5) for count in (50, 1000, 50_000))
    demand = random.integers(1, 40, len(customers))
    supply = random.multinomial(demand.sum(), random.dirichlet(np.full(len(plants), 4.0)))
    kinds = {
        "plant": (plants, supply.astype(np.float64)),
        "depot": (depots, np.zeros(len(depots))),
        "customer": (customers, -demand.astype(np.float64)),
    }
    return Places(("lat", "lon"), kinds, ROAD_AND_RAIL)


LAYOUTS: dict[str, Callable[[np.random.Generator], Places]] = {
    **{f"images-{side}": partial(images, side) for side in (64, 128, 256)},
    "even": even,
    "towns": towns,
    "country": country,
}


def generate(name: str) -> Places:
    return LAYOUTS[name](np.random.default_rng(SEED))
