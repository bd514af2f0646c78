"""A bound pattern, and the plan that follows it as it was written: scan its first node, then take step after step."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ngqlite.catalog.model import Schema
from ngqlite.errors import UnsupportedError
from ngqlite.plan.conditions import filtered
from ngqlite.plan.expressions import Attribute, Binary, Expr, Local, Quantifier
from ngqlite.plan.fields import Column, EdgeField, EdgeProperty
from ngqlite.plan.graph import Adjacency, Expand, ExpandPaths, Neighbors, Scan, ScanEdges, ShortestPaths, Step
from ngqlite.plan.operators import Operator


class Node(NamedTuple):
    """It has one of `tags`. They are None if it is bound already, or may be any VID at all."""

    vid: Column
    tags: tuple[Schema, ...] | None


class Repetition(NamedTuple):
    """A variable length. Each edge has the values `properties`, and they all go into the list `edges`."""

    shortest: int
    longest: int | None
    edges: Column
    properties: tuple[tuple[str, Expr], ...]


class Leg(NamedTuple):
    """What lies between two nodes: one step, or a repetition of it."""

    step: Step
    repetition: Repetition | None

    @property
    def value(self) -> Expr:
        return self.repetition.edges if self.repetition else EdgeField(self.step.edge, "whole")


class Chain(NamedTuple):
    """`shortest` is `single` or `all` for a shortest path, which has one leg."""

    nodes: tuple[Node, ...]
    legs: tuple[Leg, ...]
    shortest: str | None


def follow(rows: Operator, chain: Chain) -> Operator:
    if chain.shortest:
        return _shortest_paths(_scanned(_scanned(rows, chain.nodes[0]), chain.nodes[1]), chain)
    rows = _scanned(rows, chain.nodes[0])
    for step, repetition in chain.legs:
        if repetition:
            rows = _paths(rows, step, repetition)
        elif step.near in rows.bound:
            rows = Expand(rows, step)
        else:
            rows = Expand(rows, step.reversed()) if step.far in rows.bound else ScanEdges(rows, step)
    return rows


def steps_to_vertices(chain: Chain) -> Iterator[tuple[Adjacency, ...]]:
    """For each end of a leg that has to be a vertex, the adjacencies that lead to it."""
    for (step, repetition), (left, right) in zip(chain.legs, pairwise(chain.nodes), strict=True):
        if repetition is None or repetition.shortest > 0:
            yield from (
                towards.adjacencies for towards, end in ((step, right), (step.reversed(), left)) if end.tags is not None
            )


def _scanned(rows: Operator, node: Node) -> Operator:
    return rows if node.tags is None or node.vid in rows.bound else Scan(rows, node.vid, node.tags)


def _neighbors(step: Step, properties: list[tuple[str, Expr]]) -> Neighbors:
    own = step.replace(near=step.near.another(), far=step.far.another())
    return Neighbors.over(own, [Binary("==", EdgeProperty(step.edge, name), value) for name, value in properties])


def _paths(rows: Operator, step: Step, repetition: Repetition) -> Operator:
    neighbors = _neighbors(step, [(name, value) for name, value in repetition.properties if not value.anchors])
    end = step.far.another() if step.far in rows.bound else step.far
    paths = ExpandPaths(rows, step.near, end, neighbors, repetition.longest, repetition.shortest, repetition.edges)
    conditions: list[Expr] = [] if end == step.far else [Binary("==", end, step.far)]
    for name, value in repetition.properties:
        if value.anchors:
            test = Binary("==", Attribute(Local("edge"), name), value)
            conditions.append(Quantifier("edge", repetition.edges, "all", test))
    return filtered(paths, conditions)


def _shortest_paths(rows: Operator, chain: Chain) -> Operator:
    ((step, repetition),) = chain.legs
    assert repetition is not None
    if any(value.anchors for _, value in repetition.properties):
        raise UnsupportedError("The edge properties of a shortest path cannot depend on other variables.")
    forward, single = _neighbors(step, list(repetition.properties)), chain.shortest == "single"
    return ShortestPaths(
        rows, step.near, step.far, forward, repetition.longest, forward.reversed(), repetition.edges, single
    )
