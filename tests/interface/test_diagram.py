"""The one-line diagram, as a tree."""

import json
from itertools import combinations

import numpy as np
import pytest

from core.model.builtin import builtin_system
from core.model.case import parse_case
from core.model.system import Bus
from core.reports.visual.markup import text_of
from core.reports.visual.network import system_diagram
from core.reports.visual.places import SIZE, bus_places
from tests.trees import having

RBTS = builtin_system("rbts")


def network(size, ends, **bus):
    buses = [Bus(id=1001 + i, load_mw=size - i, **bus) for i in range(size)]
    lines = [
        RBTS.branches[0].model_copy(
            update={"id": f"L{n}", "from_bus": 1001 + a, "to_bus": 1001 + b}
        )
        for n, (a, b) in enumerate(ends)
    ]
    return RBTS.model_copy(update={"buses": buses, "branches": lines, "units": []})


def lattice(side):
    ends = [(i, i + 1) for i in range(side**2) if (i + 1) % side]
    return network(side**2, ends + [(i, i + side) for i in range(side**2 - side)])


def test_size_shows_load_and_blue_shows_generation():
    marks = {int(m["data-bus"]): m for m in having(system_diagram(RBTS, "rbts"), "data-bus")}
    assert marks[3]["r"] > marks[4]["r"] > marks[5]["r"] == marks[6]["r"] > marks[1]["r"]
    assert [bus for bus, mark in sorted(marks.items()) if mark["fill"] != "#ffffff"] == [1, 2]
    assert marks[2]["data-words"] == "Bus 2: 20 MW of load, 130 MW of generation"


def test_changes_are_named_on_it():
    changes = [
        {"kind": "add-wind", "bus": 3, "site": "regina", "capacity_mw": 40},
        {"kind": "add-storage", "bus": 3, "power_mw": 10, "energy_mwh": 40},
        {"kind": "add-branch", "like": "L9", "id": "New"},
        {"kind": "scale-rating", "id": "L1", "factor": 1.5},
        {"kind": "remove", "id": "L3"},
        {"kind": "remove", "id": "G1"},
    ]
    tree = system_diagram(parse_case({"system": "rbts", "changes": changes}).system, "rbts")
    lines = {line["data-branch"]: line for line in having(tree, "data-branch")}
    looks = {name: line["className"] for name, line in lines.items() if "className" in line}
    assert looks == {"New": "added", "L1": "changed", "L3": "removed"}
    assert lines["New"]["transform"] != lines["L9"]["transform"]
    for words in ("+40 MW wind", "+10 MW storage", "−40 MW generation", "added line"):
        assert words in text_of(tree)


@pytest.mark.parametrize("seed", range(12))
def test_any_network_has_its_buses_apart_and_in_the_frame(seed):
    """Among them are a single bus, islands, a star, and buses all at one point of the map."""
    random, size = np.random.default_rng(seed), (1, 2, 3, 7, 50, 200)[seed % 6]
    ends = [(a, b) for a, b in random.integers(size, size=(size, 2)).tolist() if a != b]
    ends = [(0, i) for i in range(1, size)] if seed == 11 else ends
    system = network(size, ends, **({"longitude": 5, "latitude": 5} if seed in (6, 9) else {}))
    places = bus_places(system, "library:1")
    assert ((places > -1e-9) & (places < 1 + 1e-9)).all()
    assert all(np.hypot(*(a - b)) > 2 for a, b in combinations(places * SIZE, 2))
    json.dumps(system_diagram(system, "library:1"), allow_nan=False)


def test_a_lattice_is_not_tangled():
    system = lattice(20)
    places = dict(zip(system.bus_positions, bus_places(system, ""), strict=True))
    lengths = [np.hypot(*(places[b.from_bus] - places[b.to_bus])) for b in system.branches]
    assert max(lengths) < 2 / 19


@pytest.mark.parametrize("zoom", [1, 2, 4, 8])
def test_labels_that_show_at_a_zoom_do_not_overlap(zoom):
    layers = having(system_diagram(lattice(20), ""), "data-zoom", whole=True)
    shown = [text[1] for _, at, texts in layers if at["data-zoom"] <= zoom for text in texts]
    centres = np.array([[float(t[axis][:-1]) for axis in "xy"] for t in shown]) / 100 * SIZE * zoom
    centres += [(t["dx"], t["dy"]) for t in shown]
    overlaps = (np.abs(centres[:, None] - centres) < (26, 11)).all(axis=2)
    assert overlaps.sum() == len(shown) >= (400 if zoom == 8 else 5)
