"""A model's members, by number and by name."""

from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, ValuesView
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from fem_arch.arrays import Ints
from fem_arch.model.structure import Member
from fem_arch.sections.profile import Profile


@dataclass(eq=False, repr=False)
class Members(Mapping[str, Member]):
    """Large models are mostly plain straight members, and solving needs only their columns.

    So the dict of each one's `Member`, which this stands for, is made when it is first read.
    """

    names: list[str]
    node_index: dict[str, int]
    ends: Ints
    profiles: list[Profile | None]
    detailed: dict[int, Member]
    """In ascending order: at least those that state anything beyond their ends and one section."""

    @classmethod
    def of(cls, members: Mapping[str, Member], nodes: Iterable[str]) -> "Members":
        index, each = dict(zip(nodes, count())), members.values()
        ends = np.array([(index[member.first], index[member.second]) for member in each])
        return cls(list(members), index, ends, [m.profile for m in each], dict(enumerate(each)))

    @cached_property
    def _by_name(self) -> dict[str, Member]:
        nodes, rows = list(self.node_index), zip(count(), self.names, *self.ends.T.tolist())
        return {
            name: self.detailed.get(i) or Member(nodes[first], nodes[second], self.profiles[i])
            for i, name, first, second in rows
        }

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __reversed__(self) -> Iterator[str]:
        return reversed(self.names)

    def __getitem__(self, name: str) -> Member:
        return self._by_name[name]

    def keys(self) -> KeysView[str]:
        return self._by_name.keys()

    def values(self) -> ValuesView[Member]:
        return self._by_name.values()

    def items(self) -> ItemsView[str, Member]:
        return self._by_name.items()

    def copy(self) -> dict[str, Member]:
        return self._by_name.copy()

    def __or__(self, other: Mapping[str, Member]) -> dict[str, Member]:
        return {**self._by_name, **other}

    def __ror__(self, other: Mapping[str, Member]) -> dict[str, Member]:
        return {**other, **self._by_name}

    def __repr__(self) -> str:
        return repr(self._by_name)
