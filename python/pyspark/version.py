"""The release of Spark whose answers Kindling gives."""

__version__: str = "4.1.2"
