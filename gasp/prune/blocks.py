"""One leg's cells as an encounter sees them, in blocks that the processor's vector lanes sift at once.

The blocks are the leaves of a tree, whose node k holds the ranges of nodes 2k and 2k + 1, and their least cost so far.
"""

from typing import Annotated, NamedTuple, TypedDict

import numpy as np

from gasp.model.encounters import FLYBY, MASSLESS_FLYBY, STAY, Encounter, least_terminal_kms, stay_days
from gasp.model.records import HIGH, LOW, dtype_of, store, store_hull, stored
from gasp.physics.burns import half_turn_sine_at, periapsis_speed_kms
from gasp.physics.compiled import kernel
from gasp.physics.vector import Vector
from gasp.prune.cells import ARRIVAL, DATE, DAYS, Cell, End, axis_range, date_at, load_end
from gasp.prune.screen import SLACK, end_ranges, gap, least_with_burn_kms, span
from taylor.functions import centre
from taylor.generic import formula
from taylor.interval import TINY, Interval, down, width

LANES = 32
SINE_SLACK = 1e-7  # a cosine that is taken from a sine near 1 keeps only half its digits


class Node(TypedDict):
    """Each range is a low and a high."""

    mjd2000: Annotated[np.ndarray, float, (2,)]
    vinf_kms: Annotated[np.ndarray, float, (2,)]
    direction: Annotated[np.ndarray, float, (3, 2)]
    floor_kms: float


class Hyperbola(NamedTuple):
    """One half of a flyby, over a range of speeds. Each angle is a sine and a cosine, of half of what it turns."""

    periapsis_kms: float  # the least speed there
    sharpest: tuple[float, float]
    gentlest: tuple[float, float]


class Block(TypedDict):
    """Each field of a node and of its hyperbola, for each lane. A spare lane has an infinite floor."""

    mjd2000: Annotated[np.ndarray, float, (2, LANES)]
    vinf_kms: Annotated[np.ndarray, float, (2, LANES)]
    direction: Annotated[np.ndarray, float, (3, 2, LANES)]
    floor_kms: Annotated[np.ndarray, float, (LANES,)]
    periapsis_kms: Annotated[np.ndarray, float, (LANES,)]
    sharpest: Annotated[np.ndarray, float, (2, LANES)]
    gentlest: Annotated[np.ndarray, float, (2, LANES)]


NODE, BLOCK = dtype_of(Node), dtype_of(Block)


class Tree(NamedTuple):
    cells: np.ndarray
    order: np.ndarray  # the cell in each lane, through all the blocks
    blocks: np.ndarray
    nodes: np.ndarray


def tree_by_date(cells: np.ndarray, side: int, encounter: Encounter) -> Tree:
    """The tree of these cells' ends on one side: in bins of a typical cell's dates, and by speed within each."""
    spans, living = np.empty((3, len(cells))), np.empty(len(cells), int)
    count = _outline(cells, side, spans, living)
    if count <= LANES:
        return tree_in_order(cells, living[:count], side, encounter)
    middles_mjd2000, widths_days, shares = spans[:, :count]
    bin_days = max(np.partition(widths_days, count // 2)[count // 2], 1e-9)
    order = np.argsort(middles_mjd2000 // bin_days - shares, kind="stable")
    return tree_in_order(cells, living[order], side, encounter)


@kernel
def _outline(cells: np.ndarray, side: int, spans: np.ndarray, living: np.ndarray) -> int:
    """Of each cell that is not ruled out: the middle and the width of its dates, and a share that falls with speed."""
    count = 0
    for index in range(len(cells)):
        cell = cells[index]
        if cell["bound_kms"] < np.inf:
            dates = date_at(cell, side, axis_range(cell, DATE), axis_range(cell, DAYS))
            spans[0, count], spans[1, count], living[count] = centre(dates), width(dates), index
            spans[2, count] = 1 / (2 + abs(cell["speeds_kms"][side, 0]))
            count += 1
    return count


def tree_in_order(cells: np.ndarray, order: np.ndarray, side: int, encounter: Encounter) -> Tree:
    """Cells that are near in the order should be alike. Their floors on the other side are the cost so far."""
    count = -(-len(order) // LANES)
    tree = Tree(cells, order, np.zeros(count, BLOCK), np.empty(2 * count, NODE))
    if count:
        tree.blocks["floor_kms"][-1] = np.inf
        _build(tree, side, encounter)
    return tree


@kernel
def _build(tree: Tree, side: int, encounter: Encounter) -> None:
    nodes, count = tree.nodes, len(tree.blocks)
    for leaf in range(len(tree.order)):
        cell, own, node = tree.cells[tree.order[leaf]], nodes[0], nodes[count + leaf // LANES]  # node 0 is spare
        ranges, own["floor_kms"] = end_ranges(cell, side, encounter), cell["floors_kms"][1 - side]
        store(own["mjd2000"], ranges.mjd2000)
        if encounter["kind"] == STAY:
            _across_stay(own, cell, (side, ranges), encounter)
        store(own["vinf_kms"], ranges.vinf_kms)
        for k in range(3):
            store(own["direction"][k], ranges.direction[k])
        _fill_lane(tree.blocks[leaf // LANES], leaf % LANES, own, hyperbola_of(ranges.vinf_kms, encounter))
        _merge(node, node if leaf % LANES else own, own)
    for parent in range(count - 1, 0, -1):
        _merge(nodes[parent], nodes[2 * parent], nodes[2 * parent + 1])


@formula
def _merge(both: Node, a: Node, b: Node) -> None:
    both["floor_kms"] = min(a["floor_kms"], b["floor_kms"])
    store_hull(both["mjd2000"], a["mjd2000"], b["mjd2000"])
    store_hull(both["vinf_kms"], a["vinf_kms"], b["vinf_kms"])
    for k in range(3):
        store_hull(both["direction"][k], a["direction"][k], b["direction"][k])


@formula
def _fill_lane(block: Block, lane: int, own: Node, half: Hyperbola) -> None:
    block["floor_kms"][lane], block["periapsis_kms"][lane] = own["floor_kms"], half.periapsis_kms
    for end in range(2):
        block["mjd2000"][end, lane], block["vinf_kms"][end, lane] = own["mjd2000"][end], own["vinf_kms"][end]
        block["sharpest"][end, lane], block["gentlest"][end, lane] = half.sharpest[end], half.gentlest[end]
        for k in range(3):
            block["direction"][k, end, lane] = own["direction"][k, end]


@formula
def _across_stay(node: Node, cell: Cell, own: tuple[int, End], encounter: Encounter) -> None:
    """The two ends of a stay meet only in their dates. So a leaf takes in its own burn, and the other end's dates."""
    (side, ranges), days = own, stay_days(encounter)
    store(node["mjd2000"], ranges.mjd2000 + days if side == ARRIVAL else ranges.mjd2000 - days)
    plane = cell["planes_kms"][1 - side]
    beyond_kms = least_with_burn_kms(encounter, load_end(cell, side), ranges, (plane[0], plane[1], plane[2]))
    node["floor_kms"] = max(down(node["floor_kms"] + least_terminal_kms(encounter, ranges.vinf_kms)), beyond_kms)


@formula
def node_ranges(node: Node) -> End:
    x, y, z = stored(node["direction"][0]), stored(node["direction"][1]), stored(node["direction"][2])
    return End(stored(node["mjd2000"]), stored(node["vinf_kms"]), Vector(x, y, z))


@formula
def lane_ranges(block: Block, lane: int) -> End:
    x, y, z = _in(block["direction"][0], lane), _in(block["direction"][1], lane), _in(block["direction"][2], lane)
    return End(_in(block["mjd2000"], lane), _in(block["vinf_kms"], lane), Vector(x, y, z))


@formula
def _in(ranges: np.ndarray, lane: int) -> Interval:
    return Interval(ranges[LOW, lane], ranges[HIGH, lane])


@formula
def hyperbola_of(speeds_kms: Interval, encounter: Encounter) -> Hyperbola:
    """Without gravity any turn is allowed; and across a stay, a change of speed is no burn."""
    slowest, fastest = speeds_kms
    if encounter["kind"] != FLYBY:
        return Hyperbola(slowest if encounter["kind"] == MASSLESS_FLYBY else np.inf, (1.0, 1.0), (0.0, 1.0))
    near_km2s2, far_km2s2 = encounter["escape_km2s2"], encounter["far_escape_km2s2"]
    gentlest = _halved(half_turn_sine_at(fastest, fastest, far_km2s2)) if far_km2s2 else (0.0, 1.0)
    sharpest = _halved(half_turn_sine_at(slowest, slowest, near_km2s2))
    return Hyperbola(periapsis_speed_kms(slowest, near_km2s2), sharpest, gentlest)


@formula
def _halved(sine: float) -> tuple[float, float]:
    cosine = np.sqrt(0.5 + 0.5 * np.sqrt(1 - sine**2))
    return 0.5 * sine / cosine, cosine


@formula
def sift(block: Block, own: tuple[End, Hyperbola], max_burn_kms: float, costs_kms: np.ndarray) -> None:
    """For each lane, its floor plus the screen's burn or less. With no root and no branch, all lanes go at once."""
    (a, half), sharpest, gentlest = own, block["sharpest"], block["gentlest"]
    for lane in range(LANES):
        b = lane_ranges(block, lane)
        p, q = a.direction, b.direction
        most = half.sharpest[0] * sharpest[1, lane] + half.sharpest[1] * sharpest[0, lane] + SINE_SLACK
        least = half.gentlest[0] * gentlest[1, lane] + half.gentlest[1] * gentlest[0, lane]
        oberth = (a.vinf_kms.low + b.vinf_kms.low) / (half.periapsis_kms + block["periapsis_kms"][lane] + TINY)
        burn_kms = gap(a.vinf_kms, b.vinf_kms) * oberth * (1 - SLACK)
        is_out = (gap(a.mjd2000, b.mjd2000) > 0) | (burn_kms > max_burn_kms)
        is_out |= gap(p.x, q.x) ** 2 + gap(p.y, q.y) ** 2 + gap(p.z, q.z) ** 2 > 4 * most**2
        is_out |= span(p.x, q.x) ** 2 + span(p.y, q.y) ** 2 + span(p.z, q.z) ** 2 < 4 * (least**2 - SINE_SLACK)
        costs_kms[lane] = np.inf if is_out else block["floor_kms"][lane] + (burn_kms if burn_kms > 0 else 0.0)
