"""Where Spark raises one of these, Kindling raises one of the engine's own exceptions, so the names catch those."""

from pyspark.errors.exceptions.captured import CapturedException

Py4JError = Py4JJavaError = CapturedException
