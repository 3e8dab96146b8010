"""The method normal: the usual approximation, from the model's derived formulas."""

import json
import math
from types import ModuleType
from typing import cast

from ..emit.user_models.endemic import NORMAL_WARNING
from ..emit.user_models.functions import normal_module
from ..model.names import python_name
from ..numeric.estimate import Estimate
from ..numeric.question import Forecast, Question
from ..symbolic.analysis import analyse
from ..symbolic.fixed import fixed_parameters, with_fixed_parameters
from .derive import verified
from .model import Model
from .warning import collected_warnings

_DERIVED: dict[str, ModuleType] = {}  # by a model's form, so that a sweep derives it once


def forecast(question: Question) -> Forecast:
    return Forecast(0, math.inf, "")  # with no merit, it is never the default's choice


def estimate(question: Question) -> Estimate:
    question.refuse_start("normal")
    model = cast(Model, question.analysis.model)
    model.require_plain("the method normal")
    description = with_fixed_parameters(model.flat_description(), fixed_parameters(model))
    values = {python_name(name): value for name, value in description.pop("parameters").items()}
    key = json.dumps([description, list(values), model.shapes])
    if key not in _DERIVED:
        _DERIVED[key] = verified(normal_module(analyse(model)))[0]
    with collected_warnings():
        time = _DERIVED[key].tau_normal(**values, digits=6)
    return Estimate("normal", time, warnings=(NORMAL_WARNING,))
