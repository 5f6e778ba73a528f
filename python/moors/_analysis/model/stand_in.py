"""A model as the function of a problem."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..._base.types import Floats
from ..._functions.named import VectorizedEvaluator
from ..._schema.schema import Schema
from .output import OutputModel
from .prediction import predict, with_arrays

if TYPE_CHECKING:
    from collections.abc import Mapping


class Predictor:
    """Returns the predicted outputs of one design, or of an array for each variable."""

    def __init__(self, schema: Schema, outputs: Mapping[str, OutputModel]) -> None:
        self.schema, self.outputs = schema, outputs

    def __call__(self, /, **design: Any) -> dict[str, Any]:
        return predict(self.schema, self.outputs, design).mean


class StandIn(VectorizedEvaluator):
    """A run's designs are encoded already, so they skip the reading of the variables."""

    def __init__(self, schema: Schema, outputs: Mapping[str, OutputModel]) -> None:
        super().__init__(Predictor(schema, outputs), schema)
        self._outputs = outputs

    def _call(self, X: Floats) -> Any:
        schema = self.schema
        cheap = schema.cheap.union(schema.outputs[column] for column in schema.cheap_columns())
        return with_arrays(
            schema, {name: output.means(X) for name, output in self._outputs.items() if name not in cheap}
        )
