"""Why a term cannot join a model."""

from dataclasses import dataclass, field
from typing import Literal

Ineligible = Literal["aliased", "saturated", "confounded", "separated", "not_converged"]


@dataclass(frozen=True)
class Fault:
    status: Ineligible
    reason: str
    remedy: str
    levels: list[str] = field(default_factory=list)
