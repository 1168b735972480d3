"""A DataFrame's rows as one table of pandas or Arrow."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pyspark.sql._tables import column_batches, schema_of
from pyspark.sql._values.settings import pandas_uses_arrow

if TYPE_CHECKING:
    from _kindling.engine import Ref
    from pyspark.sql.pandas._cells import Cells
    from pyspark.sql.types import StructType


class PandasConversionMixin:
    _ref: Ref

    def toPandas(self) -> Any:
        """Every row, as a pandas DataFrame. Whole numbers become floats in a column that has nulls."""
        from pyspark.sql.pandas import _pandas

        columns, schema = _collected(self._ref)
        if not columns:
            return _pandas.pd.DataFrame(index=range(self._ref.call("count")))
        return _pandas.table(columns, schema.names, pandas_uses_arrow())

    def toArrow(self) -> Any:
        """Every row, as a pyarrow Table."""
        from pyspark.sql.pandas import _arrow
        from pyspark.sql.pandas.types import to_arrow_schema

        columns, schema = _collected(self._ref)
        return _arrow.pa.Table.from_arrays(list(map(_arrow.column, columns)), schema=to_arrow_schema(schema))


def _collected(ref: Ref) -> tuple[list[Cells], StructType]:
    from pyspark.sql.pandas._cells import cells_of, joined

    schema = schema_of(ref)
    types = [field.dataType for field in schema]
    return joined((cells_of(batch, types) for batch in column_batches(ref, is_collected=True)), types), schema
