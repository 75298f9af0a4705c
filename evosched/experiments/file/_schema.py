"""The JSON Schema of an experiment file, made from the records that check it."""

from importlib.util import find_spec
from typing import Any

from evosched._plugins import installed
from evosched.algorithms import algorithms_of
from evosched.experiments._statistics import STATISTICS
from evosched.experiments.file._cases import FileEntry
from evosched.experiments.file._config import Config, Range, Reference, TableSpec, Tuning
from evosched.formats import generators
from evosched.model import Record, all_problem_names, problem_kind, problem_names
from evosched.operators import ROLES, built_in_operators
from evosched.problems import Budget

Schema = dict[str, Any]

_NULL: Schema = {"type": "null"}
_CODE: Schema = {"type": "string", "pattern": r"^[\w.]+:[\w.]+$", "description": "Your own, as module:Name."}


def experiment_schema() -> Schema:
    goals = [goal for problem in all_problem_names() for goal in problem_kind(problem).goals]
    seeds = _any({"type": "integer", "minimum": 1}, _list({"type": "integer", "minimum": 0}))
    text: Schema = {"type": "string"}
    table = {"by": _some(text), "algorithms": _some(text), "show": _some({"enum": list(STATISTICS)})}
    entry = _any(_NULL, _varied(_ref("algorithm-name")), _ref("algorithm"))
    shared = {
        "instances": _some(_ref("instance")),
        "objectives": _some(_any({"enum": _unique([*goals, *installed("objective")])}, _CODE)),
        "constraints": _some(_outside("constraint")),
        "seeds": seeds,
        "budget": _ref("budget"),
        "algorithms": _any({"type": "object", "additionalProperties": entry}, _some(_ref("algorithm-name"))),
        "reference": _any(_NULL, text, _object(_fields(Reference))),
        "tables": _list(_object(_fields(TableSpec) | _described(TableSpec, table))),
    }
    shared["tune"] = _object(_fields(Tuning) | _described(Tuning, {"test": shared["instances"]}))
    shared = _described(Config, shared)
    top = _fields(Config) | shared | _described(Config, {"problems": _some(_CODE), "quick": _object(shared)})
    budget = _any(_NULL, _varied(_object(_varied_fields(Budget))))
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "evosched experiment",
        **_object(top, ["instances", "algorithms"]),
        "definitions": {
            "instance": _any(text, _object(_varied_fields(FileEntry), ["file"]), *_generators(seeds)),
            "budget": budget,
            "range": _object(_fields(Range), ["range"]),
            **_algorithms(),
            **{role: _operators(role) for role in ROLES},
        },
    }


def _generators(seeds: Schema) -> list[Schema]:
    problems = [name for name in problem_names() if find_spec(f"{generators.__name__}._{name}")]
    found = []
    for problem in problems:
        fields = _varied_fields(generators.generator_for(problem))
        dashed = {name.replace("_", "-"): field for name, field in fields.items()}
        found.append(_object({"generate": {"const": problem}, "seeds": seeds} | fields | dashed, ["generate"]))
    return found


def _algorithms() -> Schema:
    classes = _unique([algorithm for problem in all_problem_names() for algorithm in algorithms_of(problem).values()])
    branches = []
    for algorithm in classes:
        roles = {role: _ref(role) for role in ROLES if role in algorithm.model_fields}
        further = {"budget": _ref("budget"), "decoder": _varied({"type": "string"}), "use": {"const": algorithm.name}}
        further["heuristics"] = _varied(_list({"type": "string"}))
        branches.append(_object(_varied_fields(algorithm) | _described(algorithm, roles) | further))
    # Which keys go with a grid of algorithms, or with another package's, only `run` can tell.
    others = _any(_outside("algorithm"), _list(_ref("algorithm-name")), _grid(_ref("algorithm-name")))
    return {
        "algorithm-name": _any({"enum": _unique([algorithm.name for algorithm in classes])}, _outside("algorithm")),
        "algorithm": _any(*branches, {"type": "object", "properties": {"use": others}, "required": ["use"]}),
    }


def _operators(role: str) -> Schema:
    ours = [operator for (part, _), operator in built_in_operators().items() if part == role]
    settings = [_object({"use": {"const": one.name}} | _varied_fields(one), ["use"]) for one in ours]
    others = _any(_outside(role), _list({"type": "string"}), _grid({"type": "string"}))
    external = {"type": "object", "properties": {"use": others}, "required": ["use"]}
    names = {"enum": ["none", *(operator.name for operator in ours)]}
    return _any(_NULL, names, _outside(role), *settings, external, _list(_ref(role)), _grid(_ref(role)))


def _outside(part: str) -> Schema:
    return _any({"enum": list(installed(part))}, _CODE) if installed(part) else _CODE


def _fields(record: type[Record]) -> dict[str, Schema]:
    schema = record.model_json_schema()

    def inlined(part: Any) -> Any:
        if isinstance(part, dict):
            target = inlined(schema["$defs"][part["$ref"].rpartition("/")[2]]) if "$ref" in part else {}
            return target | {key: inlined(inner) for key, inner in part.items() if key != "$ref"}
        return list(map(inlined, part)) if isinstance(part, list) else part

    return dict(inlined(schema["properties"]))


def _varied_fields(record: type[Record]) -> dict[str, Schema]:
    return _described(record, {name: _varied(field) for name, field in _fields(record).items()})


def _varied(value: Schema) -> Schema:
    """A value or a grid of them. One item stands for a list of one, and a mapping's values may be grids."""
    value = {key: inner for key, inner in value.items() if key not in ("title", "description")}  # it is copied often
    if isinstance(value.get("additionalProperties"), dict):
        value = value | {"additionalProperties": _varied(value["additionalProperties"])}
    if "anyOf" in value:
        return _any(*map(_varied, value["anyOf"]))
    if value.get("type") == "array":
        value = _any(value, value.get("items", {}))
        return _any(value, _grid(value))
    return value if value == _NULL else _any(value, _list(value), _grid(value))


def _described(record: type[Record], fields: dict[str, Schema]) -> dict[str, Schema]:
    return {
        name: field | {"description": record.model_fields[name].description or ""} for name, field in fields.items()
    }


def _object(properties: dict[str, Schema], required: list[str] | None = None) -> Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": required} if required else {})


def _grid(value: Schema) -> Schema:
    """Alternatives: a grid for `run`, and a choice or a range for `tune`."""
    listed = (_object({key: _list(_any(value, _NULL))}, [key]) for key in ("grid", "choice"))
    return _any(*listed, _ref("range"))


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _some(item: Schema) -> Schema:
    return _any(item, _list(item))


def _any(*alternatives: Schema) -> Schema:
    return {"anyOf": list(alternatives)}


def _ref(name: str) -> Schema:
    return {"allOf": [{"$ref": f"#/definitions/{name}"}]}  # draft 7 ignores what stands beside a bare $ref


def _unique(items: list[Any]) -> list[Any]:
    return list(dict.fromkeys(items))
