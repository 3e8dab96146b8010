"""The papers' derivations. `python -m derivations` runs them and writes what they produce."""
