"""Putting one generated model to the reference solvers and to fadeout's methods.

Asking everything of every model would take hours, so each pair of a question and a method goes to
its own share of the models, by a seeded draw.
"""

import _thread
import signal
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fadeout
from fadeout.numeric.simulation.inference import NOT_EXPONENTIAL
from fadeout.numeric.simulation.protocols import SHORT_BURN_IN

from . import routes
from .draft import Draws
from .generator import generate
from .notation import as_sbml
from .questions import PROTOCOL, QUESTIONS, is_disguised
from .reference import Unsolved
from .truths import Truths

RTOL = 0.15  # about 170 extinctions
STARVED = (0.001, 0.1)  # the range of the budgets that are far too small
UNSUITED = 0.15  # of its usual share, for a method that can hope only for a bound or a refusal
DISGUISED, IN_TIME = 1.2, 0.6  # times the usual shares: the first are few, and the second are slow
SHARE_SIMULATED = 0.55  # of the composed models, since each needs a kernel to be compiled
MOST_SECONDS = 180  # beyond which a call is taken to hang


def always(draft, is_common):
    return 1


def if_common(draft, is_common):
    return 1 if is_common else UNSUITED


def if_rare(draft, is_common):
    """Each model costs another kernel, and where extinction is common, splitting only simulates."""
    return UNSUITED if is_common else 1


def if_constant(draft, is_common):
    return not draft.varies


def if_alike(draft, is_common):
    return getattr(draft, "are_alike", False) and is_plain(draft) and "stages" not in draft.more


def if_two_are_free(draft, is_common):
    return is_plain(draft) and len(draft.start) - len(draft.totals) > 1


def if_open_in_two(draft, is_common):
    return is_plain(draft) and len(draft.box) == 2 and len(draft.infected) == 1


def is_plain(draft):
    return not (draft.varies or is_disguised(draft))


class Method(NamedTuple):
    options: dict  # of fadeout's functions; a budget of None is drawn from STARVED
    weight: Callable  # on its share, of the draft and of whether extinction is common there
    least_share: float  # of the models asked, that it must give a value for
    route: routes.Route | None = None


IN_FULL = {"method": "exact", "rtol": None}
METHODS = {
    "exact": Method(IN_FULL, lambda draft, _: not is_disguised(draft), 0.95),
    "lumped": Method(IN_FULL, if_alike, 0.99, routes.LUMPED),
    "trimmed": Method(IN_FULL, if_open_in_two, 0.99, routes.TRIMMED),
    "multigrid": Method(IN_FULL, if_two_are_free, 0.99, routes.MULTIGRID),
    "loose": Method({"method": "exact"}, lambda draft, _: is_plain(draft), 0.99, routes.LOOSE),
    "simulate": Method({"method": "simulate", "budget": 0.5}, if_common, 0.6),
    "split": Method({"method": "split", "budget": 1.5}, if_rare, 0.5),
    "wkb": Method({"method": "wkb", "budget": 5}, if_constant, 0.3),
    "auto": Method({"method": "auto", "budget": 2}, always, 0.9),
    # Most models are small. This is what the default does with one that the exact solver refuses.
    "fallback": Method({"method": "auto", "budget": 1, "max_memory": 0.001}, always, 0.5),
    "starved": Method({"method": "simulate", "budget": None, "rtol": None}, if_common, 0),
    "starved split": Method({"method": "split", "budget": None, "rtol": None}, if_rare, 0),
}


class Hang(BaseException):
    """Not an Exception, so that nothing on the way out swallows it."""


def rows_for(number, methods, titles=(), asks_all=False):
    """For each question, a row for the reference solver, and then one for each method."""
    truths = Truths(number, draft := generate(number))
    model = cache(lambda: model_of(truths))
    if not (asks_all or is_disguised(draft) or Draws(f"kernel {number}").chance(SHARE_SIMULATED)):
        methods = [name for name in methods if METHODS[name].options["method"] in ("exact", "wkb")]
    for question in QUESTIONS:
        title, *_ = question.quantities
        if not question.applies(draft) or (titles and title not in titles):
            continue
        scale = (
            1e9
            if asks_all
            else DISGUISED
            if is_disguised(draft)
            else IN_TIME
            if draft.varies
            else 1
        )
        shares = {name: scale * share for name, share in question.shares.items() if name in methods}

        def is_drawn(name, weight, title=title, shares=shares):
            return Draws(f"{number} {title} {name}").chance(shares[name] * weight)

        if not any(is_drawn(name, 1) for name in shares):
            continue
        began, asked = time.process_time(), {"model": number, "method": "reference"}
        try:
            true = np.atleast_1d(question.truth(truths)).tolist()
            is_common = question.is_common(truths, true[0])
        except Unsolved as error:
            refused = {"question": title, "outcome": "refused", "cause": str(error)}
            yield asked | refused | {"seconds": time.process_time() - began}
            continue
        yield asked | {
            "question": title,
            "outcome": "answered",
            "seconds": time.process_time() - began,
        }
        notes = []
        for name in (n for n in shares if is_drawn(n, METHODS[n].weight(draft, is_common))):
            began, options = time.process_time(), options_of(name, number, title)
            with routes.forced(METHODS[name].route) as noted:
                found, said = outcomes(question, model, truths, options)
            # What the exact method says too is about the model, and excuses no miss.
            notes += said * (name == "exact")
            more = noted | {"warnings": [text for text in said if text not in notes]}
            more["is_in_time"] = truths.varies or title == "probability from a start"
            more["seconds"] = (time.process_time() - began) / len(true)
            for quantity, truth, row in zip(question.quantities, true, found):
                yield asked | {"method": name, "question": quantity, "truth": truth} | row | more


def options_of(name, number, title):
    options = {"rtol": RTOL, "workers": 1, "seed": number} | METHODS[name].options
    if options.get("budget", 1) is None:
        options["budget"] = Draws(f"budget {number} {title}").between(*STARVED)
    return options


def model_of(truths):
    """If it is in SBML, it also goes through the model file that fadeout converts that to."""
    if not truths.draft.is_in_sbml:
        return fadeout.Model(**truths.draft.keywords())
    with tempfile.TemporaryDirectory() as folder:
        sbml, converted = Path(folder, "model.xml"), Path(folder, "model.toml")
        sbml.write_text(as_sbml(truths.keywords, truths.start), "utf-8")
        fadeout.Model.load(sbml, infected=truths.keywords["infected"]).to_toml(converted)
        return fadeout.Model.load(converted)


def outcomes(question, model, truths, options):
    """What a call of fadeout gives for each of the question's quantities, and its warnings."""
    count = len(question.quantities)
    try:
        with time_limit(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", fadeout.ValidityWarning)
            answers = question.call(model(), truths, **options)
    except fadeout.FadeoutError as error:
        return [{"outcome": "refused", "cause": str(error)}] * count, []
    except (Exception, Hang) as error:
        cause = f"{type(error).__name__}: {error}"
        found = {"outcome": "traceback", "cause": cause, "traceback": traceback.format_exc()}
        return [found] * count, []
    said = [str(w.message) for w in caught if w.category is fadeout.ValidityWarning]
    # The interval of a protocol covers sampling only, and promises nothing once that is in doubt.
    is_doubted = question.quantities == (PROTOCOL,) and {NOT_EXPONENTIAL, SHORT_BURN_IN} & {*said}
    doubt = {"outcome": "doubted"} if is_doubted else {}
    return [as_row(answer) | doubt for answer in answers], said


def as_row(answer):
    """A sampled value of 0 means that nothing was seen, and is a bound."""
    found = {k: float(x) for k, x in answer._asdict().items() if k != "by" and x is not None}
    if not found:
        return {"outcome": "refused", "cause": "The result has neither a value nor a bound."}
    has_value = found.get("value") or (answer.by == "exact" and "value" in found)
    return {"outcome": "answered" if has_value else "bound", "by": answer.by, **found}


@contextmanager
def time_limit():
    def stop(*_):
        raise Hang(f"no answer in {MOST_SECONDS} seconds of processor time")

    def watch():
        while not is_over.wait(min(1, MOST_SECONDS)):
            if time.process_time() > deadline:
                return _thread.interrupt_main(signal.SIGABRT)

    # Windows has no timer signals. It has this one, which is only simulated here.
    earlier = signal.signal(signal.SIGABRT, stop)
    deadline, is_over = time.process_time() + MOST_SECONDS, threading.Event()
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
        signal.signal(signal.SIGABRT, earlier or signal.SIG_DFL)
