"""Sharing the models among worker processes, which append each result as it comes."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from .asking import rows_for
from .reporting import append_row

BUILD = Path(__file__).parents[2] / ".build"
MODELS_A_WORKER = 100  # after which it is replaced, since Numba never frees a kernel


def run(numbers, results, workers, *choices):
    """The `choices` are the further arguments of `rows_for`."""
    # The workers inherit these: kernels stay out of the user's cache, and threads do not compete.
    os.environ.setdefault("FADEOUT_CACHE", str(BUILD / "kernels"))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("TQDM_DISABLE", "1")
    results.parent.mkdir(parents=True, exist_ok=True)
    for first in range(0, len(numbers), workers * MODELS_A_WORKER):
        batch = numbers[first : first + workers * MODELS_A_WORKER]
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            for done, _ in enumerate(pool.map(partial(record, results, choices), batch), first + 1):
                print(f"{done} of {len(numbers)} models", end="\r", file=sys.stderr)
    print(file=sys.stderr)


def record(results, choices, number):
    for row in rows_for(number, *choices):
        append_row(results, row)
