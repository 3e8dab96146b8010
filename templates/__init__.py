"""Jinja2 templates. They lay out what the derivations produce, and hold no mathematics."""
