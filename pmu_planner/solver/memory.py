"""What one solve hands to the next."""

from dataclasses import dataclass, field


@dataclass
class Memory:
    known: dict[bytes, int] = field(default_factory=dict)
