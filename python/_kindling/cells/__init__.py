"""Runs a notebook's Python cells. `src/notebook/python` is the other half."""
