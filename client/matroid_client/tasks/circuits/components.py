"""The components of a matroid, from the fundamental circuits of one basis."""

from collections import defaultdict
from collections.abc import Iterable, Sequence


def components(size: int, circuits: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    """The classes of elements that chains of these circuits join, largest first.

    The fundamental circuits of any one basis join whatever any circuit does.
    """
    parent = list(range(size))

    def root(element: int) -> int:
        while parent[element] != element:
            parent[element] = parent[parent[element]]
            element = parent[element]
        return element

    for *others, last in circuits:
        joint = root(last)
        for element in others:
            parent[root(element)] = joint
    classes = defaultdict(list)
    for element in range(size):
        classes[root(element)].append(element)
    return tuple(sorted(map(tuple, classes.values()), key=len, reverse=True))
