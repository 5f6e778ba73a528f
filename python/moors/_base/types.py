"""Type aliases that the whole package uses."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Flags: TypeAlias = "NDArray[np.bool_]"
Array: TypeAlias = "NDArray[Any]"

# The core's numbers for designs. They rise in the order in which designs were asked for.
Ids: TypeAlias = "NDArray[np.uint64]"

# Where a design stands in a run. A queued or pending one is open.
Standing: TypeAlias = Literal["queued", "pending", "evaluated", "given", "withdrawn"]
# The kind of an event, in which a record enters a state or the algorithm is asked for designs. Beside the core's
# states, a row may be of a similar function, have only some of its outputs, or be struck out.
Kind: TypeAlias = Standing | Literal["related", "partial", "retracted", "proposed"]

# What a cell of a file or table can hold.
Plain: TypeAlias = str | bool | int | float

# A design's outputs other than its objectives and constraints.
Extras: TypeAlias = "dict[str, Plain | Array]"

Design: TypeAlias = dict[str, Any]

StopReason: TypeAlias = Literal[
    "budget", "time_limit", "completed", "exhausted", "callback", "interrupted", "error", "outage"
]
