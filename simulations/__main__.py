"""`python -m simulations [NAME ...]` runs the named studies, or all of them."""

import json
import re
import sys
import warnings
from pathlib import Path

from fadeout import ValidityWarning
from fadeout.emit.files import replace_files

from . import RESULTS
from .studies import STUDIES


def main() -> None:
    warnings.simplefilter("ignore", ValidityWarning)  # each result keeps its own
    for name in sys.argv[1:] or STUDIES:
        print(f"running {name}", flush=True)
        text = json.dumps(STUDIES[name](), indent=1)
        # One line for each innermost list or record.
        text = re.sub(r"[\[{][^\[\]{}]*[\]}]", lambda match: " ".join(match[0].split()), text)
        replace_files(RESULTS, {Path(f"{name}.json"): text + "\n"})


if __name__ == "__main__":
    main()
