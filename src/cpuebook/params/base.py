"""What all parameter models share."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, StringConstraints, WithJsonSchema


class Block(BaseModel):
    """A mapping in a parameter file. Attribute docstrings become help in editors."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


# An editor reads `1` and `true` as a number and a boolean, where cpuebook keeps the text.
_ANY_SCALAR = WithJsonSchema({"type": ["string", "number", "boolean"]})

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), _ANY_SCALAR]
Verbatim = Annotated[str, _ANY_SCALAR]
Expression = Text
Id = Annotated[str, StringConstraints(pattern=r"^[a-z0-9_]+$", max_length=40)]
