"""The graph behind RDDs, and how it is computed. A node's functions and variables are fixed when it is made."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import Any

from pyspark.core import _steps
from pyspark.core._copies import Block, Snapshot, batches, block_of, elements_of
from pyspark.taskcontext import TaskContext, TaskSettings

Reader = Callable[[], Iterable[Any]]
"""Gives the elements of one partition."""

_ids = count()
_stages = count()


@dataclass(eq=False)
class Lineage:
    """Describes a node. It outlives the node, whose data can go once a later shuffle or checkpoint holds the result."""

    id: int
    kind: str
    operation: str
    parents: Sequence[Lineage]
    partitions: int = 0
    name: str | None = None
    level: Any = None

    def __str__(self) -> str:
        return f"{self.name + ' ' if self.name else ''}{self.kind}[{self.id}] at {self.operation}"

    def lines(self) -> Iterator[str]:
        """In the layout of Spark's `toDebugString`, with a step to the right at each shuffle."""
        waiting, seen = [(self, "", "")], set()
        while waiting:
            own, margin, branch = waiting.pop()
            level = f" [{own.level}]" if own.level else " []"
            if branch or own is self:
                yield f"{margin}{branch}({own.partitions}) {own}{level}"
                margin += " " * len(branch)
            else:
                yield f"{margin} |  {own}{level}"
            # An iterative job reaches the same RDDs by very many paths.
            if own not in seen:
                seen.add(own)
                waiting += [(parent, margin, " +-" * (own.kind == "ShuffledRDD")) for parent in own.parents[::-1]]


class Node:
    """Partitions that can be computed. `plan` gives their readers, and is called when they are first needed."""

    def __init__(
        self, kind: str, operation: str, plan: Callable[[], Sequence[Reader]], parents: Sequence[Node] = ()
    ) -> None:
        self.lineage: Lineage = Lineage(next(_ids), kind, operation, [parent.lineage for parent in parents])
        self.parents = parents
        self.kept: dict[int, list[Block]] | None = None
        """The computed partitions of a cached node."""
        self.derived: dict[str, Any] = {}
        """What others have made of the cached partitions, such as a matrix. It goes with them."""
        self.prepare: Callable[[TaskSettings], None] | None = None
        """Work that must be done once, after the parents' and before any partition is read."""
        self._plan = plan

    @cached_property
    def readers(self) -> Sequence[Reader]:
        readers = self._plan()
        self.lineage.partitions = len(readers)
        return readers

    def read(self, index: int) -> Iterator[Any]:
        if self.kept is None:
            return iter(self.readers[index]())
        return elements_of(self.blocks(index))

    def blocks(self, index: int) -> list[Block]:
        kept = {} if self.kept is None else self.kept
        if index not in kept:
            kept[index] = [block_of(batch) for batch in batches(self.readers[index]())]
        return kept[index]

    def reader(self, index: int) -> Reader:
        return lambda: self.read(index)

    def settle(self, partitions: Sequence[Sequence[Block]]) -> None:
        """From now on it gives these elements, and needs no parents."""
        self.readers = [stored_reader(blocks) for blocks in partitions]
        self.parents, self.prepare, self._plan = (), None, list


def stored_reader(blocks: Sequence[Block]) -> Reader:
    return lambda: elements_of(blocks)


def piped(parent: Node, operation: str, steps: Sequence[_steps.Step]) -> Node:
    snapshot = Snapshot(steps)

    def reader(index: int) -> Reader:
        return lambda: _steps.apply(snapshot.restore(), index, parent.read(index))

    return Node("PythonRDD", operation, lambda: [reader(index) for index in range(len(parent.readers))], [parent])


def regrouped(
    kind: str, operation: str, parents: Sequence[Node], plan: Callable[[], Iterable[Sequence[Reader]]]
) -> Node:
    """Each partition is some of the parents' partitions, one after another."""

    def joined(group: Sequence[Reader]) -> Reader:
        return group[0] if len(group) == 1 else lambda: chain.from_iterable(read() for read in group)

    return Node(kind, operation, lambda: [joined(group) for group in plan()], parents)


def readers_of(node: Node) -> list[Reader]:
    """Unlike `node.readers`, these go through its cache."""
    return [node.reader(index) for index in range(len(node.readers))]


def shuffled(parent: Node, operation: str, partitions: int) -> Node:
    """The parent's elements are pairs of a partition's index and a block for it. They are computed once."""
    node = Node("ShuffledRDD", operation, lambda: [list] * partitions, [parent])

    def exchange(settings: TaskSettings) -> None:
        received: list[list[Block]] = [[] for _ in range(partitions)]
        for sent in _run_stage(parent, lambda index: list(parent.read(index)), settings):
            for target, block in sent:
                received[target].append(block)
        node.settle(received)

    node.prepare = exchange
    return node


def checkpoint(node: Node) -> None:
    """The next job computes the node whole, and lets go of what it came from."""
    earlier = node.prepare

    def keep(settings: TaskSettings) -> None:
        if earlier:
            earlier(settings)
        node.settle(list(_run_stage(node, node.blocks, settings)))
        node.lineage.parents = ()

    node.prepare = keep


def run_job(node: Node, partitions: Iterable[int] | None, settings: TaskSettings) -> Iterator[list[Any]]:
    """The elements in batches, each of which is computed when it is asked for."""
    for needed in ancestors_first(node):
        if needed.prepare:
            needed.prepare(settings)
    stage = next(_stages)
    for index in range(len(node.readers)) if partitions is None else partitions:
        task = TaskContext(stage, index, settings)
        with task:
            remaining = batches(node.read(index))
        while True:
            with task:
                batch = next(remaining, None)
            if batch is None:
                break
            yield batch
        task._succeed()


def ancestors_first(node: Node) -> Iterator[Node]:
    """Plans each node on the way. It does not recurse, since an iterative job has a very long lineage."""
    waiting, seen = [(node, False)], set()
    while waiting:
        own, has_parents_done = waiting.pop()
        if has_parents_done:
            own.readers  # noqa: B018
            yield own
        elif own.lineage.id not in seen:
            seen.add(own.lineage.id)
            waiting.append((own, True))
            if not own.kept or len(own.kept) < len(own.readers):
                waiting += [(parent, False) for parent in own.parents[::-1]]


def _run_stage(node: Node, work: Callable[[int], Any], settings: TaskSettings) -> Iterator[Any]:
    stage = next(_stages)
    for index in range(len(node.readers)):
        task = TaskContext(stage, index, settings)
        with task:
            result = work(index)
        task._succeed()
        yield result


def partition_count(node: Node) -> int:
    if "readers" not in vars(node):
        deque(ancestors_first(node), 0)
    return len(node.readers)
