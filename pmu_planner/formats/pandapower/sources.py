"""The tables of a pandapower network, from JSON, from a workbook, or from the object itself."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.pandapower.tables import TABLES, Net, Table
from pmu_planner.formats.text import decode

_KEY_COLUMNS = {"in_service", "closed", "f_hz", "parameter", "x"}
_MAX_CELLS = 30_000_000


def net_from_json(data: bytes, name: str) -> Net:
    content = _parsed(decode(data, name).text, name)
    # Release 2.0 packed the network into a string, and release 1 did not wrap it at all.
    if isinstance(content, dict) and content.get("_class") == "pandapowerNet":
        content = content.get("_object")
    if isinstance(content, str):
        content = _parsed(content, name)
    if not isinstance(content, dict) or not isinstance(content.get("bus"), dict | str):
        raise InputError(f"{name} is JSON, but neither a pandapower network nor a saved study.")
    if "branch" in content and "baseMVA" in content:
        raise InputError(
            f"{name} is a MATPOWER or PowerModels case as JSON, which is not read. Save it as a .m "
            "file, with savecase or PowerModels.export_matpower."
        )

    def table(key: str) -> Table | None:
        try:
            return None if content.get(key) is None else _json_table(content[key])
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            if key not in TABLES and "DataFrame" not in _class_of(content[key]):
                return _single_cell(content[key])
            raise InputError(f"{name}: the {key} table is damaged.") from None

    def setting(key: str) -> Any:
        value = content.get(key)
        if value is None and isinstance(old := content.get("parameters"), dict):
            value = old["parameter"].get(key) if isinstance(old.get("parameter"), dict) else None
        return value.get("_object") if isinstance(value, dict) else value

    return Net(name, (key for key in content if _holds_data(content[key])), table, setting)


def _single_cell(content: object) -> Table:
    """What is no table may name buses all the same."""
    return ["value"], [0], [[content]]


def _class_of(value: Any) -> str:
    return str(value.get("_class", "")) if isinstance(value, dict) else ""


def _holds_data(value: Any) -> bool:
    """Whether this is more than a single value. Release 1 wrote some tables as text."""
    if _class_of(value):
        return value.get("_module") != "numpy" or _class_of(value) == "array"
    return (
        value.startswith('{"')
        if isinstance(value, str)
        else isinstance(value, dict | list) and bool(value)
    )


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
    if isinstance(value, list):
        return _records(range(len(value)), value)
    if isinstance(features := value.get("features"), list):  # A GeoDataFrame.
        return _records([one["id"] for one in features], [one["properties"] for one in features])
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


def _records(index: Sequence[Any], records: Sequence[Mapping[str, Any]]) -> Table:
    columns = list(dict.fromkeys(column for record in records for column in record))
    limits.check_count(len(columns) * len(records), _MAX_CELLS, "cells", "A table")
    return columns, index, [[record.get(column) for column in columns] for record in records]


def net_from_excel(sheets: Mapping[str, list[tuple[object, ...]]], name: str) -> Net:
    # A sheet that was retitled "Load" is still the table of loads.
    titles = {title: title for title, rows in sheets.items() if rows}
    for title in list(titles):
        if (plain := _names((title,))[0]) in TABLES and plain not in titles:
            titles[plain] = titles.pop(title)

    def table(key: str) -> Table | None:
        sheet = sheets[titles[key]] if key in titles else []
        return _sheet_table(sheet, f"{name}, sheet {key}", needs_index=key in TABLES)

    names, index, rows = table("parameters") or ((), (), ())
    # One row with a column for each setting; in older releases, a row for each.
    settings: dict[object, object] = dict(zip(names, rows[0], strict=True)) if rows else {}
    if "parameter" in names:
        settings = dict(zip(index, (row[names.index("parameter")] for row in rows), strict=True))
    return Net(name, titles, table, settings.get)


def _sheet_table(sheet: list[tuple[object, ...]], place: str, needs_index: bool) -> Table | None:
    """The header may stand below a title. The index is the first filled column without a name."""
    rows = [row for row in sheet if any(cell is not None for cell in row)]
    if not rows:
        return None
    filled = [sum(cell is not None for cell in row) for row in rows[:20]]
    # A header has one cell fewer than a full row, since the index has no heading.
    first_wide = next(at for at, cells in enumerate(filled) if cells >= max(filled) - 1)
    keyed = (at for at, row in enumerate(rows[:20]) if _KEY_COLUMNS & set(_names(row)))
    start = next(keyed, first_wide)
    names = _names(rows[start])
    elements = [(*row, *[None] * len(names))[: len(names)] for row in rows[start + 1 :]]
    unnamed = (at for at, name in enumerate(names) if name in ("", "index", "unnamed_0"))
    index = next((at for at in unnamed if any(row[at] is not None for row in elements)), None)
    if index is None and not needs_index:
        return names, range(len(elements)), elements
    if index is None and elements:
        raise InputError(f"{place} has lost its index, the first column, which has no heading.")
    return names, [row[index or 0] for row in elements], elements


def _names(header: tuple[object, ...]) -> list[str]:
    return ["_".join(re.findall(r"[a-z0-9]+", str(cell or "").lower())) for cell in header]


def net_from_object(net: Mapping[str, Any]) -> Net:
    def table(key: str) -> Table | None:
        frame: Any = net.get(key)
        if isinstance(frame, list) and all(isinstance(record, dict) for record in frame):
            return _records(range(len(frame)), frame)
        if not hasattr(frame, "columns"):
            return None if frame is None or key in TABLES else _single_cell(frame)
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return list(frame.columns), frame.index.tolist(), rows

    name = str(net.get("name") or "pandapower network")
    entries = (key for key in net if getattr(net[key], "ndim", 0) or _holds_data(net[key]))
    return Net(name, entries, table, net.get)
