"""`python -m derivations` writes the generated files; with --check, it only compares them."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path

from fadeout import VerificationError
from fadeout.emit.files import replace_files
from fadeout.emit.notebook import without_images

from .build import HERE, build

OWNED_FOLDERS = ("generated", "notebooks")  # any other file in them is an orphan


def differences(root: Path, files: Mapping[Path, str]) -> dict[Path, str]:
    """What is missing, stale or orphaned under `root`."""
    found = {}
    for path, text in files.items():
        if not (root / path).is_file():
            found[path] = "missing"
        elif without_images((root / path).read_text("utf-8", "replace")) != without_images(text):
            found[path] = "stale"
    for folder in OWNED_FOLDERS:
        for present in sorted((root / folder).rglob("*")):
            path = present.relative_to(root)
            is_scratch = any(part.startswith((".", "__pycache__")) for part in path.parts)
            if present.is_file() and path not in files and not is_scratch:
                found[path] = "orphaned"
    return found


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m derivations", description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    try:
        files = build()
    except VerificationError as error:
        print(f"Verification failed, and nothing was written. {error}", file=sys.stderr)
        return 1
    found = differences(HERE.parent, files)
    for path, state in found.items():
        action = "removed" if state == "orphaned" else "wrote"
        print(f"{state if only_check else action}: {path}")
    if only_check:
        print("Run make to mend these." if found else "The generated files are up to date.")
        return int(bool(found))
    replace_files(
        HERE.parent,
        {path: files[path] for path in found if path in files},
        remove=[path for path in found if path not in files],
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
