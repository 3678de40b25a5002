"""Validation of parameters, with pydantic's findings put in the user's terms."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from cpuebook.errors import InputError, suggestion
from cpuebook.params.yaml_file import KeyPath

Model = TypeVar("Model", bound=BaseModel)

_REMEDIES = {
    "string_pattern_mismatch": "Ids use lower-case letters, digits and underscores",
    "string_type": "It should be one piece of text; put quotes around it if it has brackets or a colon",
    "string_too_short": "It should not be empty",
    "model_type": "It should be a block of keys and values",
    "dict_type": "It should be a block of keys and values",
    "list_type": "It should be a list, such as [a, b]",
    "tuple_type": "It should be a pair, such as [a, b]",
    "float_parsing": "It should be a number, with a point as the decimal mark",
    "int_parsing": "It should be a whole number",
    "bool_parsing": "It should be true or false",
}


def validate(model: type[Model], content: Any, where: Callable[[KeyPath], str]) -> Model:
    """Build `model` from `content`, or raise every problem at once."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        by_path: dict[KeyPath, str] = {}
        for detail in error.errors():
            path = _path_in(content, detail)
            by_path.setdefault(path, f"{where(path)}: {_explain(model, path, detail)}")
        # A value that fits no branch of a union is reported once, at its deepest point.
        deepest = [path for path in by_path if not any(p != path and p[: len(path)] == path for p in by_path)]
        raise InputError(*(by_path[path] for path in deepest)) from None


def _path_in(content: Any, detail: ErrorDetails) -> KeyPath:
    """The error's location without the names of union branches."""
    path: list[str | int] = []
    for step in detail["loc"]:
        in_list = isinstance(content, list) and isinstance(step, int) and step < len(content)
        if in_list or (isinstance(content, dict) and step in content):
            path.append(step)
            content = content[step]
    return (*path, detail["loc"][-1]) if detail["type"] == "missing" else tuple(path)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _valid_keys(model: type[BaseModel], path: KeyPath) -> list[str]:
    steps = list(path)
    while steps:
        annotation = model.model_fields[str(steps.pop(0))].annotation
        if getattr(annotation, "__origin__", None) in (list, dict):
            steps.pop(0)
        model = next(_models_in(annotation))
    return [field.alias or name for name, field in model.model_fields.items()]


def _explain(model: type[BaseModel], path: KeyPath, detail: ErrorDetails) -> str:
    kind, value = detail["type"], detail["input"]
    key = ".".join(str(step) for step in path if isinstance(step, str)) or "the file"
    if kind == "extra_forbidden":
        return f'unknown key "{path[-1]}".' + suggestion(str(path[-1]), _valid_keys(model, path[:-1]))
    if kind == "missing":
        return f'"{key}" needs a value that is missing. Add it.'
    if kind == "value_error":
        return f"{key}: {detail['ctx']['error']}."
    if value is None:
        return f'"{key}" has no value. Give it one, or remove the key.'
    remedy = _REMEDIES.get(kind) or detail["msg"].replace("Input should", "It should")
    return f'{key} cannot be "{str(value)[:60]}". {remedy}.'
