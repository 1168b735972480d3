"""The types that hold others, and the JSON form of all types."""

from __future__ import annotations

import json as json_text
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from pyspark.errors import (
    PySparkIndexError,
    PySparkKeyError,
    PySparkNotImplementedError,
    PySparkTypeError,
    PySparkValueError,
)
from pyspark.sql.types import _atomic
from pyspark.sql.types._atomic import DataType
from pyspark.sql.types._row import Row, _create_row

_ALL_LEVELS = 2**31 - 1


def _require_type(value: object, what: str) -> None:
    if not isinstance(value, DataType):
        example = value.__name__ if isinstance(value, type) and issubclass(value, DataType) else "StringType"
        raise AssertionError(f"{what} must be a type such as {example}(), with its brackets, but it is {value!r}.")


class ArrayType(DataType):
    """A list of values of one type."""

    def __init__(self, elementType: DataType, containsNull: bool = True) -> None:
        _require_type(elementType, "elementType")
        self.elementType, self.containsNull = elementType, containsNull

    def __repr__(self) -> str:
        return f"ArrayType({self.elementType}, {self.containsNull})"

    def simpleString(self) -> str:
        return f"array<{self.elementType.simpleString()}>"

    def jsonValue(self) -> dict[str, Any]:
        return {"type": "array", "elementType": self.elementType.jsonValue(), "containsNull": self.containsNull}

    @classmethod
    def fromJson(cls, json: dict[str, Any]) -> ArrayType:
        """The inverse of `jsonValue`."""
        return ArrayType(_parse_datatype_json_value(json["elementType"]), json["containsNull"])

    def toNullable(self) -> ArrayType:
        """The same type with nulls allowed at every level."""
        return ArrayType(self.elementType._as_nullable())

    _as_nullable = toNullable

    def needConversion(self) -> bool:
        return self.elementType.needConversion()

    def toInternal(self, obj: Any) -> Any:
        return obj and list(map(self.elementType.toInternal, obj))

    def fromInternal(self, obj: Any) -> Any:
        return obj and list(map(self.elementType.fromInternal, obj))


class MapType(DataType):
    """Keys of one type, each with a value of another, as a `dict`."""

    def __init__(self, keyType: DataType, valueType: DataType, valueContainsNull: bool = True) -> None:
        _require_type(keyType, "keyType")
        _require_type(valueType, "valueType")
        self.keyType, self.valueType, self.valueContainsNull = keyType, valueType, valueContainsNull

    def __repr__(self) -> str:
        return f"MapType({self.keyType}, {self.valueType}, {self.valueContainsNull})"

    def simpleString(self) -> str:
        return f"map<{self.keyType.simpleString()},{self.valueType.simpleString()}>"

    def jsonValue(self) -> dict[str, Any]:
        sides = {"keyType": self.keyType.jsonValue(), "valueType": self.valueType.jsonValue()}
        return {"type": "map", **sides, "valueContainsNull": self.valueContainsNull}

    @classmethod
    def fromJson(cls, json: dict[str, Any]) -> MapType:
        """The inverse of `jsonValue`."""
        key, value = (_parse_datatype_json_value(json[side]) for side in ("keyType", "valueType"))
        return MapType(key, value, json["valueContainsNull"])

    def toNullable(self) -> MapType:
        """The same type with nulls allowed at every level."""
        return MapType(self.keyType._as_nullable(), self.valueType._as_nullable())

    _as_nullable = toNullable

    def needConversion(self) -> bool:
        return self.keyType.needConversion() or self.valueType.needConversion()

    def toInternal(self, obj: Any) -> Any:
        return obj and {self.keyType.toInternal(key): self.valueType.toInternal(obj[key]) for key in obj}

    def fromInternal(self, obj: Any) -> Any:
        return obj and {self.keyType.fromInternal(key): self.valueType.fromInternal(obj[key]) for key in obj}


class StructField(DataType):
    """A column's name and type, whether it may be null, and a dict of notes about it."""

    def __init__(
        self, name: str, dataType: DataType, nullable: bool = True, metadata: dict[str, Any] | None = None
    ) -> None:
        _require_type(dataType, "dataType")
        if not isinstance(name, str):
            raise AssertionError(f"A field's name must be a str, but it is {name!r}.")
        self.name, self.dataType, self.nullable, self.metadata = name, dataType, nullable, metadata or {}

    def __repr__(self) -> str:
        return f"StructField('{self.name}', {self.dataType}, {self.nullable})"

    def typeName(self) -> str:  # type: ignore[override]
        raise PySparkTypeError("A field has no typeName. Use field.dataType.typeName().", "INVALID_TYPENAME_CALL")

    def simpleString(self) -> str:
        return f"{self.name}:{self.dataType.simpleString()}"

    def jsonValue(self) -> dict[str, Any]:
        type_value = self.dataType.jsonValue()
        return {"name": self.name, "type": type_value, "nullable": self.nullable, "metadata": self.metadata}

    @classmethod
    def fromJson(cls, json: dict[str, Any]) -> StructField:
        """The inverse of `jsonValue`."""
        data_type = _parse_datatype_json_value(json["type"])
        return StructField(json["name"], data_type, json.get("nullable", True), json.get("metadata"))

    def needConversion(self) -> bool:
        return self.dataType.needConversion()

    def toInternal(self, obj: Any) -> Any:
        return self.dataType.toInternal(obj)

    def fromInternal(self, obj: Any) -> Any:
        return self.dataType.fromInternal(obj)


class StructType(DataType):
    """A DataFrame's columns, or the type of a column that has fields. Index it by a name, a place or a slice."""

    def __init__(self, fields: list[StructField] | None = None) -> None:
        self.fields = fields if isinstance(fields, list) else list(fields or ())
        for field in self.fields:
            if not isinstance(field, StructField):
                raise AssertionError(f"A StructType takes a list of StructField, but it has {field!r}.")

    @property
    def names(self) -> list[str]:
        """The fields' names, in order."""
        return [field.name for field in self.fields]

    def fieldNames(self) -> list[str]:
        """The fields' names, in order."""
        return self.names

    def add(
        self,
        field: str | StructField,
        data_type: str | DataType | None = None,
        nullable: bool = True,
        metadata: dict[str, Any] | None = None,
    ) -> StructType:
        """Appends a field, or one of this name and type, and returns this same object."""
        if not isinstance(field, StructField):
            if data_type is None:
                raise PySparkValueError(f"The field {field!r} needs a type after its name.", "ARGUMENT_REQUIRED")
            parsed = _parse_datatype_json_value(data_type) if isinstance(data_type, str) else data_type
            field = StructField(field, parsed, nullable, metadata)
        self.fields.append(field)
        return self

    def __iter__(self) -> Iterator[StructField]:
        return iter(self.fields)

    def __len__(self) -> int:
        return len(self.fields)

    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return StructType(self.fields[key])
        if isinstance(key, str):
            if key not in self.names:
                raise PySparkKeyError(f"There is no field {key!r}. The fields are {self.names}.", "KEY_NOT_EXISTS")
            key = self.names.index(key)
        if not isinstance(key, int):
            message = f"A field is found by a str, an int or a slice, but not by {key!r}."
            raise PySparkTypeError(message, "NOT_INT_OR_SLICE_OR_STR")
        if not -len(self) <= key < len(self):
            raise PySparkIndexError(f"There is no field {key} among {len(self)}.", "INDEX_OUT_OF_RANGE")
        return self.fields[key]

    def __repr__(self) -> str:
        return f"StructType({self.fields})"

    def simpleString(self) -> str:
        return f"struct<{','.join(field.simpleString() for field in self)}>"

    def jsonValue(self) -> dict[str, Any]:
        return {"type": "struct", "fields": [field.jsonValue() for field in self]}

    @classmethod
    def fromJson(cls, json: dict[str, Any]) -> StructType:
        """The inverse of `jsonValue`."""
        return StructType([StructField.fromJson(field) for field in json["fields"]])

    def toNullable(self) -> StructType:
        """The same type with nulls allowed at every level."""
        return StructType([StructField(own.name, own.dataType._as_nullable(), True, own.metadata) for own in self])

    _as_nullable = toNullable

    def treeString(self, maxDepth: int = _ALL_LEVELS) -> str:
        """The text that `printSchema` shows, down to `maxDepth` levels."""
        return "".join(["root\n", *_tree_lines(self, " |", maxDepth if maxDepth > 0 else _ALL_LEVELS)])

    def toDDL(self) -> str:
        """The columns as `CREATE TABLE` lists them, such as `name STRING,age INT NOT NULL`."""
        return ",".join(_field_ddl(field, " ") for field in self)

    def toInternal(self, obj: Any) -> Any:
        if obj is None:
            return None
        if not isinstance(obj, (tuple, list)):
            obj = map((obj if isinstance(obj, dict) else vars(obj)).get, self.names)
        return tuple(field.toInternal(value) for field, value in zip(self, obj, strict=False))

    def fromInternal(self, obj: Any) -> Any:
        if obj is None or isinstance(obj, Row):
            return obj
        return _create_row(self.names, (field.fromInternal(value) for field, value in zip(self, obj, strict=False)))


class UserDefinedType(DataType):
    """The base of a type whose Python objects are stored as values of `sqlType()`. Their class names it in `__UDT__`."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    __hash__ = DataType.__hash__

    @classmethod
    def typeName(cls) -> str:
        return cls.__name__.lower()

    @classmethod
    def sqlType(cls) -> DataType:
        """The type of what `serialize` returns."""
        raise PySparkNotImplementedError(f"{cls.__name__} must define sqlType().", "NOT_IMPLEMENTED")

    @classmethod
    def module(cls) -> str:
        """The name of the module that the type can be imported from."""
        return cls.__module__

    @classmethod
    def scalaUDT(cls) -> str:
        """The name of the same type in Scala, if it has one."""
        return ""

    def serialize(self, obj: Any) -> Any:
        """An object as a value of `sqlType()`."""
        raise PySparkNotImplementedError(f"{type(self).__name__} must define serialize().", "NOT_IMPLEMENTED")

    def deserialize(self, datum: Any) -> Any:
        """The inverse of `serialize`."""
        raise PySparkNotImplementedError(f"{type(self).__name__} must define deserialize().", "NOT_IMPLEMENTED")

    def toInternal(self, obj: Any) -> Any:
        return None if obj is None else self.sqlType().toInternal(self.serialize(obj))

    def fromInternal(self, obj: Any) -> Any:
        return None if obj is None else self.deserialize(self.sqlType().fromInternal(obj))

    def simpleString(self) -> str:
        return "udt"

    def jsonValue(self) -> dict[str, Any]:
        scala = {"class": self.scalaUDT()} if self.scalaUDT() else {}
        own = f"{self.module()}.{type(self).__name__}"
        return {"type": "udt", **scala, "pyClass": own, "sqlType": self.sqlType().jsonValue()}

    @classmethod
    def fromJson(cls, json: dict[str, Any]) -> UserDefinedType:
        """The inverse of `jsonValue`."""
        module, _, name = json["pyClass"].rpartition(".")
        found = getattr(import_module(module), name, None)
        if not (isinstance(found, type) and issubclass(found, UserDefinedType)):
            raise PySparkValueError(f"{json['pyClass']} is no UserDefinedType.", "CANNOT_PARSE_DATATYPE")
        return found()


def _tree_lines(parent: DataType, indent: str, levels: int) -> Iterator[str]:
    children: list[tuple[str, DataType, str, bool]] = []
    if isinstance(parent, StructType):
        children = [(field.name, field.dataType, "nullable", field.nullable) for field in parent]
    elif isinstance(parent, ArrayType):
        children = [("element", parent.elementType, "containsNull", parent.containsNull)]
    elif isinstance(parent, MapType):
        value = ("value", parent.valueType, "valueContainsNull", parent.valueContainsNull)
        children = [("key", parent.keyType, "", False), value]
    for name, child, flag, is_set in children if levels > 0 else ():
        spelled = child.simpleString() if isinstance(child, UserDefinedType) else child.jsonValue()
        note = f" ({flag} = {str(bool(is_set)).lower()})" if flag else ""
        yield f"{indent}-- {name.translate(_ESCAPES)}: {spelled if isinstance(spelled, str) else child.typeName()}{note}\n"
        yield from _tree_lines(child, f"{indent}    |", levels - 1)


_ESCAPES = {ord(character): f"\\{letter}" for character, letter in zip("\n\r\t\f\b\v\a", "nrtfbva", strict=True)}


def _field_ddl(field: StructField, separator: str) -> str:
    name = field.name
    quoted = name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) else f"`{name.replace('`', '``')}`"
    words = [quoted + separator + _type_ddl(field.dataType)] + ([] if field.nullable else ["NOT NULL"])
    if "comment" in field.metadata:
        words.append("COMMENT '" + re.sub(r"['\\]", r"\\\g<0>", field.metadata["comment"]) + "'")
    return " ".join(words)


def _type_ddl(own: DataType) -> str:
    if isinstance(own, StructType):
        return f"STRUCT<{', '.join(_field_ddl(field, ': ') for field in own)}>"
    if isinstance(own, ArrayType):
        return f"ARRAY<{_type_ddl(own.elementType)}>"
    if isinstance(own, MapType):
        return f"MAP<{_type_ddl(own.keyType)}, {_type_ddl(own.valueType)}>"
    return _type_ddl(own.sqlType()) if isinstance(own, UserDefinedType) else own.simpleString().upper()


_NESTED: dict[str, Any] = {"array": ArrayType, "map": MapType, "struct": StructType, "udt": UserDefinedType}
_ATOMIC: dict[str, Any] = {
    (own := getattr(_atomic, f"{name}Type")).typeName(): own
    for name in [
        "Null",
        "Boolean",
        "Byte",
        "Short",
        "Integer",
        "Long",
        "Float",
        "Double",
        "Decimal",
        "String",
        "Char",
        "Varchar",
        "Binary",
        "Date",
        "Time",
        "Timestamp",
        "TimestampNTZ",
        "CalendarInterval",
        "Variant",
    ]
}


def _parse_datatype_json_value(json_value: Any) -> DataType:
    if isinstance(json_value, dict) and json_value.get("type") in _NESTED:
        return _NESTED[json_value["type"]].fromJson(json_value)
    text = str(json_value)
    name, *sizes = re.split(r"[(,]", text.removesuffix(")"))
    if name in _ATOMIC and all(size.strip().isdigit() for size in sizes):
        return _ATOMIC[name](*map(int, sizes))
    if text.startswith("string collate "):
        return _atomic.StringType(text.split()[-1])
    units = text.removeprefix("interval ").split(" to ")
    for interval in (_atomic.DayTimeIntervalType, _atomic.YearMonthIntervalType):
        if text.startswith("interval ") and set(units) <= set(interval._units):
            return interval(*map(interval._units.index, units))
    raise PySparkValueError(
        f"{json_value!r} is no type in Spark's JSON. Use a name such as 'integer', or DataType.fromDDL for SQL's spelling.",
        "CANNOT_PARSE_DATATYPE",
    )


def _parse_datatype_json_string(json_string: str) -> DataType:
    return _parse_datatype_json_value(json_text.loads(json_string))
