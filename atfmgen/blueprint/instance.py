"""The base of every family's instance."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar


@dataclass(frozen=True, repr=False)
class Instance(ABC):
    """A checked instance of one family.

    A family's own class is a dataclass with `frozen=True, repr=False`. Only `family` and `sizes` are public.
    """

    family: ClassVar[str]  # its name

    @property
    @abstractmethod
    def sizes(self) -> dict[str, Any]:
        """What `atfmgen check` prints."""

    def __repr__(self) -> str:
        return "Instance()"  # the fields can fill megabytes


InstanceT = TypeVar("InstanceT")
