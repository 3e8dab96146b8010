"""Check fadeout's methods against independent solvers, on generated models."""

import argparse
import os
import sys
from pathlib import Path

from .asking import METHODS
from .generator import FIRST_DISGUISED, describe, generate
from .judging import verdicts
from .questions import QUESTIONS
from .reference import Unsolved
from .reporting import read_rows, report
from .running import BUILD, run
from .truths import Truths

TITLES = [question.quantities[0] for question in QUESTIONS]


def read_options():
    parser = argparse.ArgumentParser(prog="python -m crosscheck", description=__doc__)
    add = parser.add_argument
    add("--models", type=int, default=100, help="how many composed models (100)")
    add("--disguised", type=int, help="how many disguised ones (a tenth as many)")
    add("--first", type=int, default=0, help="how many of each kind to skip (0)")
    add("--only", default="", metavar="TEXT", help="only models with this among their parts")
    add("--methods", nargs="+", default=[*METHODS], choices=METHODS, metavar="NAME")
    add("--questions", nargs="+", default=TITLES, choices=TITLES, metavar="TITLE")
    add("--all", action="store_true", help="put every question to every method, not a sample")
    add("--workers", type=int, default=os.cpu_count(), help="processes (one for each core)")
    add("--results", type=Path, default=BUILD / "crosscheck.jsonl", help="the file of results")
    add("--report", action="store_true", help="run nothing, and judge the rows of that file")
    add("--show", type=int, metavar="K", help="print model K, with its true answers")
    options = parser.parse_args()
    if options.report and not options.results.is_file():
        parser.error(f"{options.results} does not exist")
    return options


def show(number):
    truths = Truths(number, draft := generate(number))
    print(f"# Model {number}: {describe(number)}\n{draft.toml()}\n")
    print("# --start", ",".join(f"{name}={count}" for name, count in truths.start.items()))
    print(f"# --time {truths.date},{truths.other_date}, of which the first is judged")
    for question in (question for question in QUESTIONS if question.applies(draft)):
        try:
            print(f"# {' and '.join(question.quantities)}: {question.truth(truths)}")
        except Unsolved as error:
            print(f"# {question.quantities[0]}: {error}")


def main():
    options = read_options()
    if options.show is not None:
        return show(options.show)
    disguised = options.models // 10 if options.disguised is None else options.disguised
    counts = {FIRST_DISGUISED + options.first: disguised, options.first: options.models}
    numbers = [first + k for first, count in counts.items() for k in range(count)]
    numbers = [number for number in numbers if options.only in describe(number)]
    if not options.report:
        options.results.unlink(missing_ok=True)
        choices = options.methods, options.questions, options.all
        run(numbers, options.results, options.workers, *choices)
    rows = read_rows(options.results) if options.results.is_file() else []
    print(report(rows), end="\n\n")
    found = list(verdicts(rows))
    for has_passed, finding in found:
        print("ok    " if has_passed else "FAILED", finding)
    failed = sum(not has_passed for has_passed, _ in found)
    print(f"{len(found) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
