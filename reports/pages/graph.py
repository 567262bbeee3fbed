"""The dependency graph of the paper's numbered statements, laid out by Graphviz."""

from collections.abc import Iterable

import pygraphviz

from ..document import Json
from .statements import NUMBERED, rows, weakest

NODE_WIDTH, NODE_HEIGHT, POINTS_PER_INCH = 82, 36, 72
Edge = tuple[str, str]


def _reached(start: str, edges: Iterable[Edge]) -> set[str]:
    """All that `start` rests on, through any others."""
    pairs, found = list(edges), {start}
    while more := {support for support, user in pairs if user in found} - found:
        found |= more
    return found - {start}


def edges(claims: list[Json]) -> list[Edge]:
    """From a statement to one that rests on it, without the edges that others imply."""
    table = [row for row in rows(claims) if row.heading == NUMBERED]
    by_id, numbered = {claim["id"]: claim for claim in claims}, {row.number for row in table}

    def supports(claim: Json) -> set[str]:
        """A claim without a number passes on what it rests on."""
        others = (by_id[other] for other in claim["rests_on"] if other in by_id)
        return set().union(*({other["number"]} if other["number"] in numbered else supports(other) for other in others))

    found = {
        (support, row.number)
        for row in table
        for line in row.lines
        for support in ({line.claim["number"]} if line.elsewhere else supports(line.claim))
        if support != row.number
    }
    for support, user in sorted(found):
        if support in _reached(user, found - {(support, user)}):
            found.remove((support, user))
    return sorted(found)


def layout(claims: list[Json]) -> Json:
    """A statement has the weakest evidence among its claims and all that they rest on."""
    by_id = {claim["id"]: claim for claim in claims}
    claim_edges = [(other, claim["id"]) for claim in claims for other in claim["rests_on"] if other in by_id]
    table = [row for row in rows(claims) if row.heading == NUMBERED]
    graph = pygraphviz.AGraph(directed=True, nodesep=0.16, ranksep=0.3)
    size = {"width": NODE_WIDTH / POINTS_PER_INCH, "height": NODE_HEIGHT / POINTS_PER_INCH}
    graph.add_nodes_from([row.number for row in table], shape="box", fixedsize=True, label="", **size)
    graph.add_edges_from(edges(claims), arrowsize=0.6)
    # The top rank is the widest already.
    graph.add_subgraph([node for node in graph if not graph.degree(node)], name="alone", rank="max")
    graph.layout("dot")
    left, bottom, right, top = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> tuple[float, float]:
        x, y = map(float, text.removeprefix("e,").split(","))
        return round(x - left + 1, 1), round(top - y + 1, 1)

    def evidence(own: list[Json]) -> str:
        return weakest([*own, *(by_id[other] for claim in own for other in _reached(claim["id"], claim_edges))])

    curves = [list(map(point, edge.attr["pos"].split())) for edge in graph.edges()]
    return {
        "size": (round(right - left + 2), round(top - bottom + 2)),
        "node": (NODE_WIDTH, NODE_HEIGHT),
        "nodes": [
            {
                "number": row.number,
                "at": point(graph.get_node(row.number).attr["pos"]),
                "evidence": evidence(row.claims),
            }
            for row in table
        ],
        # Graphviz gives the arrow's tip first, and then a chain of cubic Bézier curves.
        "edges": [{"tip": tip, "curve": curve} for tip, *curve in curves],
    }
