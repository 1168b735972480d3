"""Python's types as the engine's `SqlType`, and back."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from _kindling import engine
from pyspark.errors import PySparkTypeError, unsupported
from pyspark.sql import types as T

_SIMPLE: dict[str, T.DataType] = {
    own.simpleString(): own
    for own in (
        *(T.NullType(), T.BooleanType(), T.ByteType(), T.ShortType(), T.IntegerType(), T.LongType(), T.FloatType()),
        *(T.DoubleType(), T.StringType(), T.BinaryType(), T.DateType(), T.TimestampType()),
    )
}
_MOST_DIGITS = 38
_MOST_KEPT_OBJECTS = 256

_user_types: dict[str, T.UserDefinedType] = {}
"""By the name that the engine keeps with a type, as `udt`."""
_objects: dict[str, engine.Ref] = {}


def parse_type(text: str) -> T.DataType:
    return from_engine(engine.service("values.parseType", text))


def as_type(given: T.DataType | str, what: str) -> T.DataType:
    """A type, or the one that a text spells."""
    if not isinstance(given, (T.DataType, str)):
        message = f"{what} must be a type such as StringType(), or a text such as 'string', but it is {given!r}."
        raise PySparkTypeError(message, "NOT_DATATYPE_OR_STR")
    return parse_type(given) if isinstance(given, str) else given


def as_struct(given: T.DataType | str, what: str) -> T.StructType:
    own = as_type(given, what)
    if not isinstance(own, T.StructType):
        message = f"{what} must list columns, as 'id long, v double' does, but it is {own.simpleString()}."
        raise PySparkTypeError(message, "NOT_STRUCT")
    return own


def engine_object(own: T.DataType) -> engine.Ref:
    """The engine's `DataType`. The latest are kept, so that each outlives the message that is being written for it."""
    plain = {"kind": "struct", "fields": fields_of(own)} if isinstance(own, T.StructType) else to_engine(own)
    key = repr(plain)
    _objects[key] = _objects.pop(key) if key in _objects else engine.service("values.dataType", plain)
    if len(_objects) > _MOST_KEPT_OBJECTS:
        del _objects[next(iter(_objects))]
    return _objects[key]


def fields_of(struct: T.StructType) -> list[dict[str, Any]]:
    return [
        {"name": field.name, "type": to_engine(field.dataType), "nullable": bool(field.nullable)}
        | ({"metadata": field.metadata} if field.metadata else {})
        for field in struct
    ]


def to_engine(own: T.DataType) -> dict[str, Any]:
    match own:
        case T.StructType() if own.fields:
            return {"kind": "struct", "fields": fields_of(own)}
        case T.ArrayType():
            return {"kind": "array", "element": to_engine(own.elementType), "containsNull": bool(own.containsNull)}
        case T.MapType():
            sides = {"key": to_engine(own.keyType), "value": to_engine(own.valueType)}
            return {"kind": "map", **sides, "valueContainsNull": bool(own.valueContainsNull)}
        case T.DecimalType() if 0 <= own.scale <= own.precision <= _MOST_DIGITS and own.precision > 0:
            return {"kind": "decimal", "precision": own.precision, "scale": own.scale}
        case T.DecimalType():
            raise unsupported(own.simpleString(), "A decimal has 1 to 38 digits, and no more places than digits.")
        case T.AnsiIntervalType():
            return {"kind": "interval", "from": own._units[own.startField], "to": own._units[own.endField]}
        case T.CalendarIntervalType():
            return {"kind": "interval", "from": "year", "to": "second"}
        case T.CharType() | T.VarcharType():
            return {"kind": "string"}
        case T.TimestampNTZType():
            return {"kind": "timestamp", "isNtz": True, "spelling": own.simpleString()}
        case T.UserDefinedType():
            name = f"{own.module()}.{type(own).__name__}"
            _user_types[name] = own
            unsized = {"kind": "vector", "parts": [], "storage": "smaller"}
            return {**(unsized if own.simpleString() == "vector" else to_engine(own.sqlType())), "udt": name}
    if own.simpleString() not in _SIMPLE:
        raise unsupported(f"columns of the type {own.simpleString()}", "Keep such values as a plain string.")
    return {"kind": own.simpleString()}


def from_engine(own: dict[str, Any]) -> T.DataType:
    if own.get("udt") in _user_types:
        return _user_types[own["udt"]]
    if "spelling" in own:
        return T._parse_datatype_json_value(own["spelling"])
    match own["kind"]:
        case "struct":
            return T.StructType(list(map(_field_from, own["fields"])))
        case "array" if own.get("isMatrix"):
            return import_module("pyspark.ml.linalg").MatrixUDT()
        case "array":
            return T.ArrayType(from_engine(own["element"]), own.get("containsNull", True))
        case "map":
            return T.MapType(from_engine(own["key"]), from_engine(own["value"]), own.get("valueContainsNull", True))
        case "vector":
            return import_module("pyspark.ml.linalg").VectorUDT()
        case "decimal":
            return T.DecimalType(own["precision"], own["scale"])
        case "interval" if (own["from"], own["to"]) == ("year", "second"):
            return T.CalendarIntervalType()
        case "interval":
            return T._parse_datatype_json_value(f"interval {own['from']} to {own['to']}")
    return _SIMPLE[own["kind"]]


def _field_from(field: dict[str, Any]) -> T.StructField:
    return T.StructField(field["name"], from_engine(field["type"]), field.get("nullable", True), field.get("metadata"))
