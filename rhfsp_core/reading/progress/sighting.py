"""What a file says of one step."""

from typing import Literal, NamedTuple

State = Literal["done", "running", "pinned", "planned", "waiting", "next"]
"""A job's `next` step may be waiting or running."""


class Sighting(NamedTuple):
    where: str
    job: str
    step: int
    state: State
    machine: str | None = None
    start: int | None = None
    end: int | None = None

    @property
    def has_begun(self) -> bool:
        return self.state in ("done", "running")

    @property
    def is_position(self) -> bool:
        """Whether it only says how far its job has come."""
        return self.state in ("waiting", "next")

    @property
    def name(self) -> str:
        return f"'{self.job}' step {self.step}"
