"""The stages that Spark lacks. The package `kindling` has them under these names."""

from pyspark.ml._own_generated import *  # noqa: F403
from pyspark.ml._own_generated import __all__ as __all__
