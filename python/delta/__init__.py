"""Delta Lake's Python package. Kindling reads and writes Delta tables itself, so nothing needs setting up."""

from delta.pip_utils import configure_spark_with_delta_pip
from delta.tables import DeltaTable

__all__ = ["DeltaTable", "configure_spark_with_delta_pip"]
