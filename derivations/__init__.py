"""The derivations. `python -m derivations` runs them and writes what they produce.

Each folder holds one model or one guide, and becomes one notebook. The files beside the folders
are the build. docs/architecture.md says what a folder contains.
"""

from pathlib import Path

HERE = Path(__file__).parent


def folders_with(filename: str) -> list[str]:
    return sorted(path.parent.name for path in HERE.glob(f"*/{filename}"))
