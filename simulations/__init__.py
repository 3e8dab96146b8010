"""The slow studies behind the notebooks' figures. `make simulations` writes their results."""

import json
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).parent / "results"


def saved(name: str) -> Any:
    return json.loads((RESULTS / f"{name}.json").read_text("utf-8"))
