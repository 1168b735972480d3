"""Prints the parameters of each function of pyspark.sql.functions as JSON. It starts no session."""

import inspect
import json

from pyspark.sql import functions


def described(parameter):
    optional = parameter.default is not parameter.empty
    facts = {"name": parameter.name, "optional": optional, "rest": parameter.kind is parameter.VAR_POSITIONAL}
    return {**facts, "default": parameter.default} if optional and parameter.default is not None else facts


signatures = {
    name: [described(parameter) for parameter in inspect.signature(function).parameters.values()]
    for name, function in inspect.getmembers(functions, inspect.isfunction)
}
print(json.dumps(signatures, default=repr))
