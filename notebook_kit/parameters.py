"""Checks what papermill injected. Left alone, it only warns of a misspelt name, and passes lists as text."""

import ast
import difflib
from typing import Any

import yaml


def convert(name: str, kind: str, value: Any) -> Any:
    """Return `value` as the type written `kind` in the parameters cell."""
    try:
        if kind == "str" and isinstance(value, str | int | float):
            return str(value)
        if kind == "float" and not isinstance(value, bool):
            return float(value)  # YAML takes 1e-5 for text
        parsed = yaml.safe_load(value) if isinstance(value, str) else value
    except (TypeError, ValueError, yaml.YAMLError):
        parsed = None
    if kind.startswith("list[") and parsed is not None:
        items = (
            parsed.split(",") if isinstance(parsed, str) else parsed if isinstance(parsed, list | tuple) else [parsed]
        )
        if items:
            return [convert(name, kind[5:-1], item) for item in items]
    elif kind == "int" and type(parsed) is float and parsed.is_integer():
        return int(parsed)
    elif kind == "Any":
        return value if parsed is None or isinstance(parsed, str) else parsed
    elif type(parsed).__name__ == kind:
        return parsed
    raise ValueError(f"the parameter {name} must be of type {kind}, not {value!r}")


def check(namespace: dict[str, Any]) -> None:
    """Refuse injected names that the notebook does not declare, and convert the rest in place."""
    cells = namespace.get("In", [])  # the source of the cells run so far
    for position, cell in enumerate(cells):
        if cell.startswith("# Parameters\n"):  # papermill's heading; the parameters cell is just above
            declared = {
                ast.unparse(line.target): ast.unparse(line.annotation)
                for earlier in cells[:position]
                for line in ast.parse(earlier).body
                if isinstance(line, ast.AnnAssign)
            }
            for name in (ast.unparse(line.targets[0]) for line in ast.parse(cell).body if isinstance(line, ast.Assign)):
                if name not in declared:
                    close = difflib.get_close_matches(name.lower(), lower := {key.lower(): key for key in declared}, 1)
                    hint = f"Did you mean {lower[close[0]]}? " if close else ""
                    raise ValueError(f"unknown parameter {name}. {hint}This notebook takes: {', '.join(declared)}")
                namespace[name] = convert(name, declared[name], namespace[name])
