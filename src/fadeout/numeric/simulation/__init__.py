"""Exact stochastic simulation, with a kernel compiled for each model."""
