"""`python -m benchmarks [NAME ...]` prints the named benchmarks, or all of them."""

import sys
from importlib import import_module

from .measuring import Section

NAMES = ("lyapunov", "evaluators", "deriving")


def markdown(section: Section) -> str:
    rows = [
        f"| {row.task} | {row.ours} | {row.peer} | {row.ratio} | "
        f"{row.target and row.target + (', met' if row.is_met else ', **missed**')} |"
        for row in section.rows
    ]
    header = ["| Task | fadeout | Peer | Speed-up | Target |", "|---|---|---|---|---|"]
    return "\n".join([f"## {section.title}", "", section.method, "", *header, *rows, ""])


def main() -> None:
    for name in sys.argv[1:] or NAMES:
        print(markdown(import_module(f"benchmarks.{name}").measure()), flush=True)


if __name__ == "__main__":
    main()
