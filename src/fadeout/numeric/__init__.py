"""Methods that work on the process itself: exact solves, simulation and WKB paths."""
