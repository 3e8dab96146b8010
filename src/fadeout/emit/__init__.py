"""Verify derived results, then render them as modules, notebooks and LaTeX."""
