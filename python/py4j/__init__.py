"""Only the exceptions of the bridge to Spark's JVM, which programs import in order to catch them."""
