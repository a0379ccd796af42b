"""Array types, and the packed list of index lists that compiled code reads."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NONE = -1
"""In an array of indices: no element."""


@dataclass(frozen=True, eq=False)
class Ragged:
    """Lists of indices stored end to end (CSR): list `i` is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints

    @classmethod
    def of(cls, lists: Iterable[Sequence[int] | Ints] = ()) -> "Ragged":
        lists = list(lists)
        starts = _starts_of(np.fromiter(map(len, lists), np.int64, len(lists)))
        return cls(starts, np.fromiter(chain.from_iterable(lists), np.int64, starts[-1]))

    @classmethod
    def join(cls, parts: Sequence["Ragged"]) -> "Ragged":
        """The lists of all the parts, in order. There must be at least one part."""
        sizes = np.concatenate([part.sizes for part in parts])
        return cls(_starts_of(sizes), np.concatenate([part.items for part in parts]))

    @classmethod
    def empty(cls, count: int) -> "Ragged":
        """So many lists, with nothing in them."""
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int64))

    @classmethod
    def singles(cls, items: Ints) -> "Ragged":
        return cls(np.arange(len(items) + 1), items)

    @classmethod
    def grouped(cls, owners: Ints, items: Ints, count: int) -> "Ragged":
        """Each item in the list of its owner, in the order given."""
        order = owners.argsort(kind="stable")
        return cls(_starts_of(np.bincount(owners, minlength=count)), items[order])

    @classmethod
    def sets(cls, owners: Ints, items: Ints, count: int) -> "Ragged":
        """Each item in the list of its owner, once, and in ascending order."""
        span = int(items.max(initial=0)) + 1
        owners, items = np.divmod(distinct(owners * span + items), span)
        return cls(_starts_of(np.bincount(owners, minlength=count)), items)

    @property
    def owners(self) -> Ints:
        """For each item, the number of its list."""
        return np.arange(len(self)).repeat(self.sizes)

    @property
    def sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> Ints:
        return self.items[self.starts[index] : self.starts[index + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return (self[index] for index in range(len(self)))

    def lists(self) -> list[list[int]]:
        items = self.items.tolist()
        return [items[first:end] for first, end in pairwise(self.starts.tolist())]

    def select(self, chosen: Mask) -> "Ragged":
        """Only the lists that `chosen` marks."""
        sizes = self.sizes
        return Ragged(_starts_of(sizes[chosen]), self.items[chosen.repeat(sizes)])

    def take(self, numbers: Ints) -> "Ragged":
        """The lists with these numbers, in that order."""
        sizes = self.starts[numbers + 1] - self.starts[numbers]
        starts = _starts_of(sizes)
        places = np.arange(starts[-1]) + (self.starts[numbers] - starts[:-1]).repeat(sizes)
        return Ragged(starts, self.items[places])

    def keep(self, kept: Mask) -> "Ragged":
        """Every list, with only the items at the places that `kept` marks."""
        return Ragged(_starts_of(kept)[self.starts], self.items[kept])

    def equals(self, other: "Ragged") -> bool:
        return self is other or (
            np.array_equal(self.starts, other.starts) and np.array_equal(self.items, other.items)
        )

    def sums(self, values: Mask | Ints) -> Ints:
        """For each list, the sum of `values` at its indices."""
        running = _starts_of(values[self.items])
        return running[self.starts[1:]] - running[self.starts[:-1]]


def mask_of(indices: Iterable[int], size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[indices if isinstance(indices, np.ndarray) else np.fromiter(indices, np.int64)] = True
    return mask


def distinct(numbers: Ints) -> Ints:
    """In ascending order. `np.unique` hashes, which takes many times as long."""
    numbers, is_new = np.sort(numbers), np.ones(len(numbers), np.bool_)
    is_new[1:] = numbers[1:] != numbers[:-1]
    return numbers[is_new]


def among(indices: Ints, ascending: Ints) -> Mask:
    """Whether each is in a sorted array. `np.isin` would sort that again at every call."""
    return np.asarray(np.append(ascending, NONE)[np.searchsorted(ascending, indices)] == indices)


def _starts_of(sizes: Mask | Ints) -> Ints:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=starts[1:])
    return starts
