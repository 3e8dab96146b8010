"""The file of results, and the report on it in Markdown."""

import json
import math
import re
from collections import defaultdict

from .generator import describe
from .judging import by_question, holds, is_silently_far_out, with_outcome, with_range

COMMONEST = 6  # causes of refusal, for each method
CAUSE_LENGTH = 110


def append_row(path, row):
    # One short write, so that workers' lines do not mix.
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(row) + "\n")


def read_rows(path):
    """The last row for each model, question and method."""
    rows = map(json.loads, path.read_text("utf-8").splitlines())
    latest = {(row["model"], row["question"], row["method"]): row for row in rows}
    return [latest[key] for key in sorted(latest)]


def report(rows):
    groups = by_question(rows)
    summaries = [summary(*key, group) for key, group in groups.items() if key[1] != "reference"]
    lines = []
    if summaries:
        table = [summaries[0], ["---"] * len(summaries[0]), *(s.values() for s in summaries)]
        lines += [f"| {' | '.join(map(str, cells))} |" for cells in table]
    for key, group in groups.items():
        for title, items in (("Refusals", refusals(group)), ("Misses", misses(group))):
            if items:
                lines += ["", f"{title} of {' by '.join(key)}:", *(f"- {item}" for item in items)]
    return "\n".join(lines)


def summary(title, name, rows):
    answers, bounds = with_outcome(rows, "answered"), with_outcome(rows, "bound")
    return {
        "Question": title,
        "Method": name,
        "Asked": len(rows),
        "Refused": len(with_outcome(rows, "refused", "doubted")),
        "Ranges that held": coverage(with_range(rows)) or f"{len(answers)} values" * bool(answers),
        "Bounds that held": coverage(bounds),
        "Far out": sum(map(is_silently_far_out, answers)),
        "Tracebacks": len(with_outcome(rows, "traceback")),
        "Seconds": round(sum(row["seconds"] for row in rows)),
    }


def coverage(rows):
    return f"{sum(map(holds, rows))} of {len(rows)}" if rows else ""


def refusals(rows):
    models = defaultdict(list)
    for row in with_outcome(rows, "refused"):
        without_numbers = re.sub(r"\b\d[\d,]*(\.\d+)?(e[-+]?\d+)?", "#", row["cause"])
        models[without_numbers[:CAUSE_LENGTH]].append(row["model"])
    commonest = sorted(models, key=lambda cause: -len(models[cause]))[:COMMONEST]
    return [f"{len(models[c])}, such as model {models[c][0]}: {c}" for c in commonest]


def misses(rows):
    found = ((row["model"], miss(row)) for row in rows if row["method"] != "reference")
    return [f"model {number}, {describe(number)}: {text}" for number, text in found if text]


def miss(row):
    if row["outcome"] in ("traceback", "refused", "doubted"):
        return row["cause"][:CAUSE_LENGTH] if row["outcome"] == "traceback" else None
    is_far = row["outcome"] == "answered" and is_silently_far_out(row)
    if not is_far and (holds(row) or not {"lower", "upper"} & row.keys()):
        return None
    form = ".10g" if row["by"] == "exact" else ".4g"
    value, lower, upper, truth = (
        format(row.get(key, math.nan), form) for key in ("value", "lower", "upper", "truth")
    )
    note = ", with a warning" if row["warnings"] else ", far out with no warning" * is_far
    return f"{row['by']} gives {value} ({lower} to {upper}) for {truth}{note}"
