"""The Spark context and RDDs."""
