"""Results that show as a table, in a terminal and in Jupyter."""

from collections.abc import Sequence
from typing import Any

from ..model.names import markdown_text
from ..runtime.number import Number, latex_number


class Listing:
    def _cells(self) -> Sequence[Sequence[Any]]:
        """The header, then the rows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = [[str(cell) for cell in row] for row in self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_markdown_(self) -> str:
        def shown(cell: Any) -> str:
            return (
                f"${latex_number(str(cell))}$" if type(cell) is Number else markdown_text(str(cell))
            )

        header, *rows = (f"| {' | '.join(map(shown, row))} |" for row in self._cells())
        return "\n".join([header, "|:--" * len(self._cells()[0]) + "|", *rows])
