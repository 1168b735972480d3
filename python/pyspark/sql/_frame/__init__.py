"""The parts of `DataFrame`, by subject."""
