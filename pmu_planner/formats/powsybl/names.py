"""Names that a planner can read, that differ, and that do not depend on the order of a file."""

from collections import Counter
from collections.abc import Mapping, Sequence


def distinct(choices: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each key, the first of its choices that no other key wants.

    Keys that agree in every choice are numbered, in the order of the keys.
    """
    names: dict[str, str] = {}
    taken: set[str] = set()
    waiting = sorted(choices)
    for step in range(max(map(len, choices.values()), default=0)):
        wishes = {key: choices[key][min(step, len(choices[key]) - 1)] for key in waiting}
        wanted = Counter(wishes.values())
        names |= {key: one for key, one in wishes.items() if wanted[one] == 1 and one not in taken}
        taken = set(names.values())
        waiting = [key for key in waiting if key not in names]
    numbers: Counter[str] = Counter()
    for key in waiting:
        stem = choices[key][-1]
        while key not in names:
            numbers[stem] += 1
            if (name := f"{stem} #{numbers[stem]}") not in taken:
                names[key] = name
    return names
