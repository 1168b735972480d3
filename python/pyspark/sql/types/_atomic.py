"""The base of all types, and the types that hold no others."""

from __future__ import annotations

import json
from datetime import date, datetime, timedelta
from typing import Any, ClassVar

from pyspark.errors import PySparkRuntimeError, unsupported

EPOCH = datetime(1970, 1, 1)
EPOCH_ORDINAL = EPOCH.toordinal()
MICROSECOND = timedelta(microseconds=1)


class DataType:
    """The type of a column."""

    _sql_name: ClassVar[str] = ""

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    @classmethod
    def typeName(cls) -> str:
        """The type's name without its parameters, such as `integer` or `array`."""
        return cls.__name__.removesuffix("Type").lower()

    def simpleString(self) -> str:
        """The type as SQL spells it, such as `int` or `array<string>`."""
        return self._sql_name or self.typeName()

    def jsonValue(self) -> Any:
        """The type as a text or a dict, in Spark's JSON format."""
        return self.typeName()

    def json(self) -> str:
        """The type as JSON text."""
        return json.dumps(self.jsonValue(), separators=(",", ":"), sort_keys=True)

    def needConversion(self) -> bool:
        """Whether Spark holds the values in another form than Python does."""
        return type(self).toInternal is not DataType.toInternal

    def toInternal(self, obj: Any) -> Any:
        """A value in the form that Spark holds it in, such as a date's days since 1970."""
        return obj

    def fromInternal(self, obj: Any) -> Any:
        """The inverse of `toInternal`."""
        return obj

    @classmethod
    def fromDDL(cls, ddl: str) -> DataType:
        """The type that a text spells, such as `array<int>` or `name STRING, age INT`."""
        from pyspark.sql._values.engine_types import parse_type

        return parse_type(ddl)

    def _as_nullable(self) -> DataType:
        return self

    def _to_engine(self) -> Any:
        from pyspark.sql._values.engine_types import engine_object

        return engine_object(self)


class DataTypeSingleton(type):
    """Gives a type without parameters one instance, so that `is` compares it."""

    _made: ClassVar[dict[type, Any]] = {}

    def __call__(cls) -> Any:
        if cls not in cls._made:
            cls._made[cls] = super().__call__()
        return cls._made[cls]


class _Parameterised(DataType):
    """A type that its parameters print with, such as `decimal(10,2)`."""

    def _parameters(self) -> str:
        return ",".join(map(str, vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._parameters()})"

    def simpleString(self) -> str:
        return f"{self.typeName()}({self._parameters()})"

    def jsonValue(self) -> str:
        return self.simpleString()


class NullType(DataType, metaclass=DataTypeSingleton):
    """The type of a column that is always null."""

    @classmethod
    def typeName(cls) -> str:
        return "void"


class AtomicType(DataType):
    """The base of the types that hold no others."""


class NumericType(AtomicType):
    """The base of the types of numbers."""


class IntegralType(NumericType, metaclass=DataTypeSingleton):
    """The base of the types of whole numbers."""

    _bits: ClassVar[int]


class FractionalType(NumericType):
    """The base of the types of numbers with fractions."""


class ByteType(IntegralType):
    """A whole number of 8 bits."""

    _sql_name, _bits = "tinyint", 8


class ShortType(IntegralType):
    """A whole number of 16 bits."""

    _sql_name, _bits = "smallint", 16


class IntegerType(IntegralType):
    """A whole number of 32 bits."""

    _sql_name, _bits = "int", 32


class LongType(IntegralType):
    """A whole number of 64 bits."""

    _sql_name, _bits = "bigint", 64


class FloatType(FractionalType, metaclass=DataTypeSingleton):
    """A number of about 7 digits."""


class DoubleType(FractionalType, metaclass=DataTypeSingleton):
    """A number of about 16 digits, as Python's `float` is."""


class DecimalType(_Parameterised, FractionalType):
    """An exact number of `precision` digits, `scale` of them after the point."""

    def __init__(self, precision: int = 10, scale: int = 0) -> None:
        self.precision, self.scale = precision, scale


class StringType(AtomicType):
    """Text. Kindling compares it by its bytes, and takes no other `collation`."""

    def __init__(self, collation: str = "UTF8_BINARY") -> None:
        self.collation = collation

    def isUTF8BinaryCollation(self) -> bool:
        """Whether the text is compared by its bytes."""
        return self.collation == "UTF8_BINARY"

    def __repr__(self) -> str:
        return "StringType()" if self.isUTF8BinaryCollation() else f"StringType({self.collation!r})"

    def simpleString(self) -> str:
        return "string" if self.isUTF8BinaryCollation() else f"string collate {self.collation}"

    def jsonValue(self) -> str:
        return self.simpleString()


class CharType(_Parameterised, AtomicType):
    """Text of `length` characters. A column holds it as a string."""

    def __init__(self, length: int) -> None:
        self.length = length


class VarcharType(_Parameterised, AtomicType):
    """Text of up to `length` characters. A column holds it as a string."""

    def __init__(self, length: int) -> None:
        self.length = length


class BinaryType(AtomicType, metaclass=DataTypeSingleton):
    """Bytes."""


class BooleanType(AtomicType, metaclass=DataTypeSingleton):
    """True or false."""


class DatetimeType(AtomicType):
    """The base of the types of dates and times."""


class DateType(DatetimeType, metaclass=DataTypeSingleton):
    """A day, as a `datetime.date`."""

    def toInternal(self, d: date | None) -> int | None:
        return None if d is None else d.toordinal() - EPOCH_ORDINAL

    def fromInternal(self, v: int | None) -> date | None:
        return None if v is None else date.fromordinal(v + EPOCH_ORDINAL)


class _Moment(DatetimeType):
    def toInternal(self, dt: datetime | None) -> int | None:
        if dt is None:
            return None
        offset = dt.utcoffset() if isinstance(self, TimestampType) else None
        return (dt.replace(tzinfo=None) - EPOCH - (offset or timedelta())) // MICROSECOND

    def fromInternal(self, ts: int | None) -> datetime | None:
        return None if ts is None else EPOCH + ts * MICROSECOND


class TimestampType(_Moment, metaclass=DataTypeSingleton):
    """A moment to the microsecond, as a `datetime.datetime` in UTC that has no zone."""


class TimestampNTZType(_Moment, metaclass=DataTypeSingleton):
    """A date and a time of day, in no zone."""

    @classmethod
    def typeName(cls) -> str:
        return "timestamp_ntz"


class TimeType(_Parameterised, DatetimeType):
    """A time of day. Kindling has no columns of this type."""

    def __init__(self, precision: int = 6) -> None:
        self.precision = precision


class AnsiIntervalType(AtomicType):
    """The base of the types of intervals, which run from the unit `startField` to the unit `endField`."""

    _units: ClassVar[tuple[str, ...]]

    def __init__(self, startField: int | None = None, endField: int | None = None) -> None:
        places = range(len(self._units))
        if endField is None:
            startField, endField = (0, places[-1]) if startField is None else (startField, startField)
        if startField is None or startField not in places or endField not in places:
            name = type(self).__name__
            raise PySparkRuntimeError(
                f"An interval cannot run from {startField} to {endField}. Use units such as {name}.{self._units[0].upper()}.",
                "INVALID_INTERVAL_CASTING",
            )
        self.startField, self.endField = startField, endField

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.startField}, {self.endField})"

    def simpleString(self) -> str:
        return "interval " + " to ".join(self._units[at] for at in dict.fromkeys((self.startField, self.endField)))

    def jsonValue(self) -> str:
        return self.simpleString()


class DayTimeIntervalType(AnsiIntervalType):
    """A length of time in days down to microseconds, as a `datetime.timedelta`."""

    DAY, HOUR, MINUTE, SECOND = range(4)
    _units = ("day", "hour", "minute", "second")

    def toInternal(self, dt: timedelta | None) -> int | None:
        return None if dt is None else dt // MICROSECOND

    def fromInternal(self, micros: int | None) -> timedelta | None:
        return None if micros is None else micros * MICROSECOND


class YearMonthIntervalType(AnsiIntervalType):
    """A length of time in years and months. Python has no value for it."""

    YEAR, MONTH = range(2)
    _units = ("year", "month")


class CalendarIntervalType(DataType, metaclass=DataTypeSingleton):
    """A length of time in months, days and microseconds together. Python has no value for it."""

    @classmethod
    def typeName(cls) -> str:
        return "interval"


class VariantType(AtomicType):
    """A value of any shape. Kindling has no columns of this type."""


class _Lacking:
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise unsupported(type(self).__name__, "Keep such values as text or bytes, and read JSON with from_json.")

    @classmethod
    def parseJson(cls, json_str: str) -> Any:
        return cls()

    @classmethod
    def fromWKB(cls, wkb: bytes, srid: int) -> Any:
        return cls()


class VariantVal(_Lacking):
    """A value of `VariantType`, which Kindling lacks."""


class Geometry(_Lacking):
    """A shape on a plane, which Kindling lacks."""


class Geography(_Lacking):
    """A shape on the Earth, which Kindling lacks."""


class GeometryType(_Lacking, AtomicType):
    """The type of `Geometry`, which Kindling lacks."""


class GeographyType(_Lacking, AtomicType):
    """The type of `Geography`, which Kindling lacks."""
