"""The tables of a pandapower network, from JSON, from a workbook, or from the object itself."""

import json
from collections.abc import Mapping
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.readers.pandapower.tables import Net, Table
from pmu_planner.readers.text import decode


def net_from_json(data: bytes, name: str) -> Net:
    content = _parsed(decode(data, name).text, name)
    # Release 2.0 packed the network into a string, and release 1 did not wrap it at all.
    if isinstance(content, dict) and content.get("_class") == "pandapowerNet":
        content = content.get("_object")
    if isinstance(content, str):
        content = _parsed(content, name)
    if not isinstance(content, dict) or not isinstance(content.get("bus"), dict | str):
        raise InputError(f"{name} is JSON, but neither a pandapower network nor a saved study.")

    def table(key: str) -> Table | None:
        try:
            return None if content.get(key) is None else _json_table(content[key])
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{name}: the {key} table is damaged.") from None

    def setting(key: str) -> Any:
        value = content.get(key)
        if value is None and isinstance(old := content.get("parameters"), dict):
            value = old["parameter"].get(key) if isinstance(old.get("parameter"), dict) else None
        return value.get("_object") if isinstance(value, dict) else value

    return Net(name, table, setting("sn_mva"), setting("f_hz"))


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}"
    except (ValueError, RecursionError):
        cause = "a value too long or too deeply nested"
    raise InputError(f"{name} is cut off or damaged: its JSON breaks at {cause}.")


def _json_table(value: Any) -> Table:
    if isinstance(value, dict) and "_object" in value:
        value = value["_object"]
    if isinstance(value, str):
        value = json.loads(value)
    if isinstance(value.get("data"), list):
        columns, index, rows = value["columns"], value["index"], value["data"]
        if not all(isinstance(part, list) for part in (columns, index, *rows)):
            raise TypeError
        return columns, index, rows
    # Older releases: {column: {index: value}}.
    index = list(next(iter(value.values()), ()))
    if any(len(column) != len(index) for column in value.values()):
        raise ValueError
    return list(value), index, [[column[at] for column in value.values()] for at in index]


def net_from_excel(sheets: Mapping[str, list[tuple[object, ...]]], name: str) -> Net:
    """Each sheet holds a table, with the index in its first column."""

    def table(key: str) -> Table | None:
        rows = [row for row in sheets.get(key, ()) if any(cell is not None for cell in row)]
        if not rows:
            return None
        header, *elements = rows
        width = len(header)
        padded = [(*row, *[None] * width)[1:width] for row in elements]
        names = [str(cell).strip().lower() for cell in header[1:]]
        return names, [row[0] for row in elements], padded

    names, index, rows = table("parameters") or ((), (), ())
    # One row with a column for each setting; in older releases, a row for each.
    settings = dict(zip(names, rows[0], strict=True)) if rows else {}
    settings.update({key: row[0] for key, row in zip(index, rows, strict=True) if row})
    return Net(name, table, settings.get("sn_mva"), settings.get("f_hz"))


def net_from_object(net: Mapping[str, Any]) -> Net:
    def table(key: str) -> Table | None:
        frame = net.get(key)
        if frame is None or not hasattr(frame, "columns"):
            return None
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return list(frame.columns), frame.index.tolist(), rows

    name = str(net.get("name") or "pandapower network")
    return Net(name, table, net.get("sn_mva"), net.get("f_hz"))
