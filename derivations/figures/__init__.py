"""The second half of each notebook, which plots with the generated functions."""
