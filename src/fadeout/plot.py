"""Figures that show in Jupyter and save to a file, without pyplot's global state."""

import io
from typing import Any

from .extras import import_extra


class Picture:
    """A matplotlib figure: draw on `axes`, then show it or `save` it."""

    def __init__(self, rows: int = 1, columns: int = 1, size: tuple[float, float] = (4.4, 3.2)):
        width, height = size
        self.figure = import_extra("matplotlib.figure", "plot").Figure(
            figsize=(width * columns, height * rows), layout="constrained"
        )
        self.axes: list[Any] = list(self.figure.subplots(rows, columns, squeeze=False).flat)
        for axes in self.axes:
            axes.spines[["top", "right"]].set_visible(False)

    def save(self, path: Any) -> None:
        """Write the figure in the format that the file name's ending says."""
        self.figure.savefig(path, dpi=150)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.figure.savefig(image, format="png", dpi=90, metadata={"Software": None})
        return image.getvalue()

    def __repr__(self) -> str:
        return f"<Picture of {len(self.axes)} panel(s)>"
