"""The reader of SBML and Antimony.

`antimony` and `document` check the text, `contents` and `mathml` take libsbml's model apart,
`quantities`, `events`, `timeline`, `gaps`, `net_rates` and `totals` put it in counts, and `keys`
writes it as text. `variables` works out the rest of a simulation's columns.
`reader` drives those stages. It is not imported here, since most models have no need of it.
"""

from .infected import advice_on_infected

SBML_ENDINGS, ANTIMONY_ENDING = (".xml", ".sbml"), ".ant"

__all__ = ["ANTIMONY_ENDING", "SBML_ENDINGS", "advice_on_infected"]
