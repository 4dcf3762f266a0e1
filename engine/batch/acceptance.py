"""Works out which resources a slot accepts."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from engine.batch.resources import Resource
from engine.batch.rules import EXAMPLE, Comparison, Rule, is_rule, parse
from engine.core.arrays import Array, Flags
from engine.core.errors import InputError
from engine.core.text import clip, listing

OPERATORS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
YES_NO = {"true": "yes", "false": "no"}


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _word(value: object) -> str:
    text = str(value).strip().casefold()
    return YES_NO.get(text, text)


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    spelled = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold()[:200], spelled, 1, 0)
    hint = f"There is no {what} to choose from."
    if nearest:
        hint = f"The nearest known name is '{clip(spelled[nearest[0]])}'."
    return InputError(f"There is no {what} '{clip(name)}'.", hint)


def attribute_names(resources: Sequence[Resource]) -> list[str]:
    return list(dict.fromkeys(name for resource in resources for name in resource.attributes))


class Acceptance:
    """Turns a slot's `accepts` text into the resources that it allows.

    With `subsume_by`, a named resource may be replaced by one that is no smaller in each of those attributes.
    """

    def __init__(self, resources: Sequence[Resource], subsume_by: Sequence[str] = ()) -> None:
        self._resources = resources
        self._places = {resource.name: place for place, resource in enumerate(resources)}
        self._subsume_by = [self._column(name) for name in subsume_by]

    @cached_property
    def _columns(self) -> dict[str, Array]:
        """Each attribute's values by resource: numbers with NaN for a blank, or else words with "" for a blank."""
        columns: dict[str, Array] = {
            "resource": np.array([_word(resource.name) for resource in self._resources], object),
            "cost": np.array([resource.cost for resource in self._resources], float),
        }
        for name in attribute_names(self._resources):
            values = [resource.attributes.get(name) for resource in self._resources]
            numeric = not any(isinstance(value, str) for value in values)
            columns[name] = np.array(values, float) if numeric else np.array([_word(v or "") for v in values], object)
        return columns

    def _column(self, name: str) -> Array:
        found = next((values for known, values in self._columns.items() if _key(known) == _key(name)), None)
        if found is None:
            raise unknown("attribute", name, self._columns)
        return found

    def of(self, accepts: str) -> Flags:
        """By resource, whether it is allowed by this text: names joined by |, a rule, or * for all."""
        names = [part.strip() for part in accepts.split("|") if part.strip()]
        if accepts in self._places:  # a resource's own name may hold a |
            names = [accepts]
        strangers = [name for name in names if name not in self._places]
        if not names:
            raise InputError("The slot accepts nothing.", EXAMPLE)
        if strangers and is_rule(accepts):
            return self._judge(parse(accepts))[0]
        if strangers and names != ["*"]:
            raise unknown("resource", strangers[0], self._places)
        if strangers:  # only * is left
            return np.ones(len(self._resources), bool)
        accepted = np.zeros(len(self._resources), bool)
        for place in (self._places[name] for name in names):
            accepted |= self._at_least(place)
            accepted[place] = True
        return accepted

    def _at_least(self, place: int) -> Flags | bool:
        """By resource, whether it can stand in for the one at `place`: no smaller in numbers, and equal in text.

        A resource with no number to compare has no stand-in.
        """
        sizes = [
            column >= column[place]
            for column in self._subsume_by
            if column.dtype != object and not np.isnan(column[place])
        ]
        kinds = [column == column[place] for column in self._subsume_by if column.dtype == object]
        return np.all(sizes + kinds, axis=0) if sizes else False

    def _judge(self, rule: Rule) -> tuple[Flags, Flags]:
        """Where the rule is true, and where it is false. With a blank attribute it is neither, even under `not`."""
        if isinstance(rule, Comparison):
            known, holds = self._compare(rule)
            return known & holds, known & ~holds
        true, false = np.array([self._judge(part) for part in rule.parts]).transpose(1, 0, 2)
        if rule.operator == "not":
            return false[0], true[0]
        if rule.operator == "and":
            return true.all(axis=0), false.any(axis=0)
        return true.any(axis=0), false.all(axis=0)

    def _compare(self, rule: Comparison) -> tuple[Flags, Flags]:
        """By resource: whether the attribute is given, and whether the comparison holds."""
        column, compare = self._column(rule.attribute), OPERATORS[rule.operator]
        if column.dtype != object:
            if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", rule.value.lower()):
                fault = f"'{rule.attribute}' is a number, but is compared with '{clip(rule.value)}'."
                raise InputError(fault, "Give a plain number with a decimal point and no unit.")
            return ~np.isnan(column), compare(column, float(rule.value))
        values = sorted(set(column) - {""})
        if rule.operator not in ("=", "!="):
            fault = f"'{rule.attribute}' holds text ({listing(map(clip, values), 4)}), which has no order."
            raise InputError(fault, "Use = or !=, or make that column plain numbers.")
        if _word(rule.value) not in values and not {_word(rule.value), *values} <= {"yes", "no"}:
            raise unknown(rule.attribute, rule.value, values)
        return column != "", compare(column, _word(rule.value))
