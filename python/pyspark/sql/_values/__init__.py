"""How types, values and tables cross between Python and the engine. `src/python/services/values` is the other half."""
