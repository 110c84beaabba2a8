"""The record of one statistical method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """A method that really ran. Table notes and the methods of a report are made from it.

    Attributes
    ----------
    purpose : str
        What was done, as the start of a sentence: "Each variable was compared".
    name : str
        The method, as it follows "by" or "p is from": "Welch's (1951) analysis of variance".
    references : tuple of str
        The works that the name cites.
    """

    purpose: str
    name: str
    references: tuple[str, ...] = ()

    @property
    def sentence(self) -> str:
        """The method as a report states it."""
        return f"{self.purpose} by {self.name}."
