"""Indices, vectors, matrices and Erlang stages: from a model file's keys to those of a flat table.

The pass works on text, so the table remains the only judge of what an expression means.

    files, spreadsheet   `{ file = "contacts.csv" }` -> labelled data, by way of `cells`
    ranges, arrays       the values of each index; vectors and matrices laid over them
    templates, written   text with subscripts and sums; a whole model in that form
    layout               the range of each subscript of each name
    writer, unrolling    one flat text for each value of the indices; a whole model likewise
    empty                takes out the groups that have nobody in them
    stages               Erlang waiting times, as chains of compartments
    flat, terms, signs   the flat model that those two rewrite, and its expressions' structure
    expansion            runs them in that order
"""

from .arrays import is_array, plain_data
from .expansion import Expansion, expand, with_entry
from .files import read_files
from .stages import Wait

__all__ = ["Expansion", "Wait", "expand", "is_array", "plain_data", "read_files", "with_entry"]
