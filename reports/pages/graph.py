"""The layout of the claims' dependency graph, in which weak evidence spreads to whatever rests on it."""

from functools import cache
from statistics import fmean

from ..document import Json

WEAKEST_FIRST = ("refuted", "undecided", "simulated", "sampled", "proved")
NODE_WIDTH, NODE_HEIGHT, COLUMN, ROW = 96, 32, 118, 38


def layout(claims: list[Json]) -> Json:
    """A claim stands to the right of all that it rests on, about level with them."""
    by_id = {claim["id"]: claim for claim in claims}

    def supports(claim_id: str) -> list[str]:
        return [other for other in by_id[claim_id]["rests_on"] if other in by_id]

    @cache
    def depth(claim_id: str) -> int:
        return 1 + max(map(depth, supports(claim_id)), default=-1)

    @cache
    def weakest(claim_id: str) -> str:
        evidence: list[str] = [by_id[claim_id]["evidence"], *map(weakest, supports(claim_id))]
        return min(evidence, key=WEAKEST_FIRST.index)

    rows: dict[str, float] = {}
    columns = 1 + max(map(depth, by_id))
    for column in range(columns):
        members = [claim_id for claim_id in by_id if depth(claim_id) == column]
        wanted = {c: fmean(rows[s] for s in supports(c)) if column else 1.3 * index for index, c in enumerate(members)}
        free = 0.0
        for claim_id in sorted(members, key=wanted.__getitem__):
            rows[claim_id] = max(free, wanted[claim_id] - (3 if column else 0))
            free = rows[claim_id] + 1
    place = {claim_id: (COLUMN * depth(claim_id) + 1, round(ROW * rows[claim_id]) + 1) for claim_id in by_id}
    return {
        "width": COLUMN * (columns - 1) + NODE_WIDTH + 2,
        "height": max(y for _, y in place.values()) + NODE_HEIGHT + 2,
        "node": (NODE_WIDTH, NODE_HEIGHT),
        "nodes": [{"id": c, "at": place[c], "evidence": weakest(c), "ours": by_id[c]["ours"]} for c in by_id],
        "edges": [(place[support], place[claim_id]) for claim_id in by_id for support in supports(claim_id)],
    }
