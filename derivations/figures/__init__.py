"""The parts of the notebooks that plot, and so run once the modules have been generated."""
