"""The frozen record that instances, schedules and settings are made of, and its field types."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, NoReturn, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from evosched.model._errors import InputError, KeyPath, quote, unknown
from evosched.model._features import FEATURE_OF_KEY
from evosched.model._limits import MAX_AMOUNT, MAX_PERIODS

T = TypeVar("T")

_CAUSES = {
    "missing": "is missing",
    "int_parsing": "must be a whole number, not {input}",
    "int_from_float": "must be a whole number, not {input}",
    "int_type": "must be a whole number, not {input}",
    "float_parsing": "must be a number, not {input}",
    "float_type": "must be a number, not {input}",
    "finite_number": "must be a finite number, not {input}",
    "bool_parsing": "must be true or false, not {input}",
    "string_type": "must be text, not {input}",
    "string_too_short": "must not be empty",
    "tuple_type": "must be a list, not {input}",
    "list_type": "must be a list, not {input}",
    "dict_type": "must be a mapping of keys to values, not {input}",
    "model_type": "must be a mapping of keys to values, not {input}",
    "greater_than_equal": "must be at least {ge}, not {input}",
    "greater_than": "must be above {gt}, not {input}",
    "less_than_equal": "must be at most {le}, not {input}",
    "less_than": "must be below {lt}, not {input}",
    "literal_error": "must be {expected}, not {input}",
}


class _Added:
    def __repr__(self) -> str:
        return "ADDED"


# Marks a setting that format 1 lacked. While it holds its default it is left out of a run's fingerprint.
ADDED = _Added()


class FrozenDict(dict[str, T]):
    """A mapping that cannot change once its record has been validated."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("records are frozen; use replace() to make a changed copy")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {value}")
    return value


def listed(value: Any) -> Any:
    """Let one item stand for a list of one."""
    return (value,) if isinstance(value, str | int) else value


Id = Annotated[str, Field(min_length=1)]
Ids = Annotated[tuple[Id, ...], BeforeValidator(listed)]
Periods = Annotated[int, Field(ge=0, le=MAX_PERIODS), BeforeValidator(_no_truth_value)]
Amount = Annotated[int, Field(ge=0, le=MAX_AMOUNT), BeforeValidator(_no_truth_value)]
NonNegative = Annotated[float, Field(ge=0, le=MAX_AMOUNT), BeforeValidator(_no_truth_value)]
Share = Annotated[float, Field(ge=0, le=1)]
ById = Annotated[Mapping[Id, T], AfterValidator(FrozenDict)]


class Record(BaseModel):
    """Validated once, then frozen. An unknown key is refused, and a key left empty counts as absent."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    _problem: ClassVar[str] = ""  # if set, a key that only other problems have is refused by its feature's name

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.__pydantic_fields__  # `model_fields`, without its cost
        for key in data:
            if key in fields or key in (known := [field.alias or name for name, field in fields.items()]):
                continue
            if cls._problem and key in FEATURE_OF_KEY:
                raise InputError(f"{cls._problem} does not support {FEATURE_OF_KEY[key]}", (key,))
            raise InputError(unknown("key", key, known), (key,))
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate plain data. A fault is an `InputError` that names the culprit and carries its path."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _explain(error, data) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, validated again."""
        return self.parse({name: getattr(self, name) for name in self.model_fields_set} | changes)


def _explain(error: ValidationError, data: Any) -> InputError:
    fault = error.errors(include_url=False)[0]
    context = fault.get("ctx", {})
    owners, keys, path = _follow(data, fault["loc"], fault["type"] == "missing")
    inner = context.get("error")
    if isinstance(inner, InputError):
        return InputError(": ".join(filter(None, (owners, keys, inner.cause))), path + inner.path)
    if inner is not None:
        cause = str(inner)
    elif fault["type"] in _CAUSES:
        cause = _CAUSES[fault["type"]].format(input=_shown(fault["input"]), **context)
    else:
        cause = f"is not valid: {fault['msg']}"
    return InputError(": ".join(filter(None, (owners, f"{keys or 'the entry'} {cause}"))), path)


def _shown(value: Any) -> str:
    if isinstance(value, str) and len(value) < 30 and value.lstrip("+-").replace(".", "", 1).isdigit():
        return value
    return "nothing" if value is None else quote(value)


def _follow(data: Any, location: KeyPath, missing: bool) -> tuple[str, str, KeyPath]:
    """Walk a fault's location: the entries that own it ("task 'dig'"), the keys below them, its path."""
    owners: list[str] = []
    keys: list[str] = []
    path: list[str | int] = []
    for depth, step in enumerate(location, 1):
        if isinstance(data, dict) and step in data:
            data = data[step]
            keys.append(str(step))
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data = data[step]
            if isinstance(data, dict) and keys:
                label = quote(str(data["id"])) if data.get("id") else f"number {step + 1}"
                owners.append(f"{keys[-1].removesuffix('s')} {label}")
                keys = []
        elif missing and depth == len(location):
            keys.append(str(step))
        else:
            continue  # pydantic's label for one arm of a union
        path.append(step)
    return ", ".join(owners), ".".join(keys), tuple(path)
