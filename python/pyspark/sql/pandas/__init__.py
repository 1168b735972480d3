"""DataFrames to and from pandas and Arrow. The public modules import neither until it is used."""
