"""Pools of one place, written without links: each member pays for its parent, and stands for it.

A parent can then be bought twice, with two members, so this is a relaxation. That seldom helps, and
presolve and core search do far better without the links.
"""

import numpy as np

from pmu_planner.arrays import NONE, Mask, Ragged, distinct
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.links import Links


def flattened(cover: Cover, chosen: Mask) -> tuple[Cover, Mask] | None:
    """With `chosen` in its terms. None unless all children are in such pools, one to a parent."""
    if cover.links is None or (cover.demands > 1).any():
        return None
    parents, pools, capacities = cover.links
    members, every = np.flatnonzero(parents != NONE), np.arange(cover.width)
    is_plain = (pools[members] != NONE) & (capacities[members] == 1)
    if not len(members) or not is_plain.all() or not cover.costs[parents[members]].all():
        return None
    if len(distinct(parents[members])) != len(distinct(pools[members])):
        return None
    stand_ins = Ragged.grouped(np.append(every, parents[members]), np.append(every, members), 0)
    entries = stand_ins.take(cover.items)
    rows = Ragged.sets(cover.rows.owners[entries.owners], entries.items, len(cover.demands))
    costs = cover.costs + np.where(parents == NONE, 0, cover.costs[parents])
    links = Links(np.full_like(every, NONE), np.where(parents == NONE, pools, NONE), capacities)
    flat = Cover(rows.starts, rows.items, cover.demands, costs, links if links.bind() else None)
    return flat, chosen & (cover.links.children(chosen) == 0)
