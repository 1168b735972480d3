"""What `pyspark` and `kindling` stand on: the connection to the engine, and the runners of scripts and cells."""
