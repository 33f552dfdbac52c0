"""What a result says of its hint."""

from dataclasses import dataclass

from matroid_client.documents import Count
from matroid_common.text import counted


@dataclass(frozen=True)
class HintReport:
    """How many elements the hint knew, how many of its circuits were checked, and how many held."""

    matched: Count
    proposals: Count
    held: Count

    def line(self) -> str:
        return f"Hint: {self.held:,} of {counted(self.proposals, 'proposal')} held"
