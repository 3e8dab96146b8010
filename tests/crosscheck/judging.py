"""What the rows of results must show. A row's `by` is the method that gave its answer."""

import math

from scipy.stats import binom

from .asking import METHODS
from .generator import FIRST_DISGUISED
from .questions import QUESTIONS

# They cover the reference solvers' own errors: by elimination, and by the master equation.
SLACK, SLACK_IN_TIME = 1e-8, 1e-7
COVERAGE = 0.95
FAR_OUT = 2  # a factor
SIGNIFICANCE = 0.002  # of each of some fifty tests, so that sound code seldom fails one by chance
LEAST_SOLVED = 0.85  # the share of questions that the reference solvers must vouch for


def with_outcome(rows, *outcomes):
    return [row for row in rows if row["outcome"] in outcomes]


def with_range(rows):
    """Sampled distributions and the elasticities of WKB state none."""
    return [row for row in with_outcome(rows, "answered") if "upper" in row]


def holds(row):
    slack = (SLACK_IN_TIME if row.get("is_in_time") else SLACK) * abs(row["truth"])
    return row.get("lower", 0) - slack <= row["truth"] <= row.get("upper", math.inf) + slack


def is_silently_far_out(row):
    """A value whose own range says how little it is worth is not silent."""
    if row["warnings"] or ("upper" in row and holds(row)):
        return False
    return not row["truth"] / FAR_OUT <= row["value"] <= row["truth"] * FAR_OUT


def is_plausible(successes, trials, share):
    """A one-sided binomial test that the chance of success is at least `share`."""
    return bool(binom.cdf(successes, trials, share) >= SIGNIFICANCE)


def by_question(rows):
    """The rows of each question and method. Those of the disguised models are kept apart."""
    titles = [title for question in QUESTIONS for title in question.quantities]
    titles += [f"{title}, disguised" for title in titles]
    groups = {(title, name): [] for title in titles for name in ("reference", *METHODS)}
    for row in rows:
        title = row["question"] + ", disguised" * (row["model"] >= FIRST_DISGUISED)
        groups[title, row["method"]].append(row)
    return {key: group for key, group in groups.items() if group}


def verdicts(rows):
    """Each check that applies, as whether it passed and what it found."""
    if not rows:
        yield False, "there are no results"
    for (title, name), group in by_question(rows).items():
        for has_passed, finding in _checks(name, group):
            yield has_passed, f"{title}, {name}: {finding}"


def _checks(name, rows):
    answers = with_outcome(rows, "answered")
    if least := LEAST_SOLVED if name == "reference" else METHODS[name].least_share:
        yield (
            is_plausible(len(with_outcome(rows, "answered", "doubted")), len(rows), least),
            f"gives a value for {len(answers)} of {len(rows)}, where {least:.0%} are expected",
        )
    if name == "reference":
        return
    crashes = len(with_outcome(rows, "traceback"))
    yield not crashes, f"{crashes} tracebacks"
    if route := METHODS[name].route:
        taken = sum(row["is_on_route"] for row in answers)
        has_passed = is_plausible(taken, len(answers), route.least_share)
        yield has_passed, f"{taken} of {len(answers)} answers came by that route"
    far = sum(map(is_silently_far_out, answers))
    yield not far, f"{far} out by over a factor of {FAR_OUT} without a warning"
    ranges = with_range(rows)
    for by in sorted({row["by"] for row in ranges}):
        held = [holds(row) for row in ranges if row["by"] == by]
        has_passed = is_plausible(sum(held), len(held), 1 if by == "exact" else COVERAGE)
        yield has_passed, f"{sum(held)} of {len(held)} ranges by {by} hold the truth"
    # Most bounds hold with ease, so they would flatter the intervals if counted with them.
    if held := [holds(row) for row in with_outcome(rows, "bound")]:
        has_passed = is_plausible(sum(held), len(held), COVERAGE)
        yield has_passed, f"{sum(held)} of {len(held)} bounds hold"
