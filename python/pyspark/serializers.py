"""The serializers that a context can be given. The choice changes nothing here, since no element leaves the process."""

from __future__ import annotations

import marshal
import pickle
from typing import Any

__all__ = ["CPickleSerializer", "MarshalSerializer", "PickleSerializer"]


class PickleSerializer:
    """Turns values into bytes and back with `pickle`."""

    dumps = staticmethod(pickle.dumps)
    loads = staticmethod(pickle.loads)


class MarshalSerializer:
    """Turns values into bytes and back with `marshal`."""

    dumps: Any = staticmethod(marshal.dumps)
    loads: Any = staticmethod(marshal.loads)


CPickleSerializer = PickleSerializer
