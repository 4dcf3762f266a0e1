"""JSON and JSON Lines, as grids."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from engine.core.errors import InputError
from engine.inputs.tables.binary_formats import cell_text
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.grid import Grid, grid_of
from engine.inputs.tables.limits import DEEPEST_NESTING, MOST_JSON_BYTES, check_bytes, check_shape

Record = dict[str, Any]
SPACE = re.compile(r"\s*")


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text[:1000]) is not None


def json_grid(text: str, dialogue: Dialogue) -> Grid:
    documents = json_documents(text)
    if len(documents) > 1 and all(isinstance(line, dict) and not _lists_in(line) for line in islice(documents, 5)):
        documents = [documents]
    last = documents[-1]
    if isinstance(last, dict) and (last.get("NextPageLink") or last.get("NextToken")):
        dialogue.warn("The file ends with a link to a further page, so it holds only part of the data.")
    rows = list(chain.from_iterable(_rows(document, dialogue) for document in documents))
    if rows and all(isinstance(row, dict) and {"Timestamps", "Values"} <= row.keys() for row in rows):
        rows = list(_metric_points(rows))
    check_shape(len(rows), 1)
    if not rows:
        raise InputError("The JSON holds no records.", "Check the filters and dates of the command that made it.")
    if all(isinstance(row, list) for row in rows):
        return grid_of([_text(cell) for cell in row] for row in rows)
    for place, row in enumerate(rows):
        if not isinstance(row, dict):
            raise InputError(
                "This record is not an object.", "Give a list of objects, one for each row.", row=place + 1
            )
        if dict in map(type, row.values()):
            rows[place] = dict(_flatten(row, "", 0))
    names = list(dict.fromkeys(chain.from_iterable(rows)))
    check_shape(len(rows), len(names))
    return grid_of(([_text(row.get(name)) for name in names] for row in rows), [_text(name) for name in names])


def json_documents(text: str) -> list[Any]:
    """Every document in the text: JSON Lines has many, and so do pages of an API saved one after another."""
    check_bytes(len(text), MOST_JSON_BYTES, "The JSON")
    decoder, documents, place = json.JSONDecoder(), [], 0
    try:
        while (place := SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
            document, place = decoder.raw_decode(text, place)
            documents.append(document)
    except json.JSONDecodeError as error:
        fault = f"The JSON is broken at line {error.lineno}, character {error.colno}: {error.msg}."
        raise InputError(fault, "Export it again, or mend that place.") from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise InputError("The JSON holds a number that is far too long.", "Export it again.") from None
    return documents


def _metric_points(results: list[Record]) -> Iterator[Record]:
    """One record a reading from CloudWatch's get-metric-data, which gives each series as two parallel lists."""
    for result in results:
        stamps, values = result["Timestamps"], result["Values"]
        if not (isinstance(stamps, list) and isinstance(values, list) and len(stamps) == len(values)):
            raise InputError("A metric's Timestamps and Values do not pair up.", "Export it again.")
        series = result.get("Label") or result.get("Id")
        yield from (
            {"Series": series, "Timestamp": stamp, "Value": value} for stamp, value in zip(stamps, values, strict=True)
        )


def _too_deep() -> InputError:
    return InputError(f"The JSON is nested more than {DEEPEST_NESTING} levels deep.", "Give a flat list of records.")


def _lists_in(document: Record, prefix: str = "", depth: int = 0) -> dict[str, list[Any]]:
    if depth > DEEPEST_NESTING:
        raise _too_deep()
    found = {}
    for key, value in document.items():
        if isinstance(value, dict):
            found.update(_lists_in(value, f"{prefix}{key}.", depth + 1))
        elif isinstance(value, list) and value and isinstance(value[0], dict | list):
            found[prefix + key] = value
    return found


def _rows(document: Any, dialogue: Dialogue) -> list[Any]:
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):  # pandas' split layout
        return [document["columns"], *document["data"]]
    lists = _lists_in(document)
    lists.pop("schema.fields", None)  # pandas' table layout
    if len(lists) > 1:
        why = f"The JSON holds several lists: {', '.join(list(lists)[:10])}."
        return lists[dialogue.ask("sheet", "List", list(lists), why)]
    if lists:
        return next(iter(lists.values()))
    values = list(document.values())
    if values and all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if values and all(isinstance(value, dict) for value in values):
        return _keyed_rows(document)
    return [] if any(value == [] for value in values) or not values else [document]


def _keyed_rows(document: dict[str, Record]) -> list[Record]:
    """Rows from an object of objects. The inner ones are columns if their keys are row numbers, and otherwise rows."""
    inner = list(dict.fromkeys(chain.from_iterable(document.values())))
    check_shape(len(inner), 1)
    if all(key.isdigit() for key in inner):
        check_shape(len(inner), len(document))
        return [{name: column.get(key) for name, column in document.items()} for key in inner]
    return [{"key": key} | row for key, row in document.items()]


def _flatten(record: Record, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > DEEPEST_NESTING:
        raise _too_deep()
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "|".join(_text(item) for item in value if not isinstance(item, dict | list))
    text = "" if isinstance(value, dict) else cell_text(value)
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON allows lone surrogates
