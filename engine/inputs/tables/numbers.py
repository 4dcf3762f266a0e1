"""Numbers as people write them: decimal commas, thousands separators, currency signs and units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.core.arrays import Flags, Floats
from engine.core.errors import LARGEST_NUMBER, InputError
from engine.core.text import SIGNS, clip
from engine.inputs.tables.table import BRACKETS, Table

BLANKS = ("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "unavailable", "unknown", "undefined")
NO_LIMIT = ("unlimited", "no limit", "inf", "∞")
CODES = "USD EUR GBP JPY INR CAD AUD CHF CNY BRL SEK NOK DKK KRW NZD PLN SGD HKD ZAR MXN TWD RUB CZK"
CURRENCIES = (
    {"us$": "USD", "ca$": "CAD", "c$": "CAD", "au$": "AUD", "a$": "AUD", "r$": "BRL"}
    | {sign: code for code, sign in SIGNS.items()}
    | {code.lower(): code for code in CODES.split()}
)
MONEY = "|".join(re.escape(sign) + (r"\b" if sign.isalpha() else "") for sign in CURRENCIES)
PARTS = (
    rf"(?i)^(?P<open>\()?(?P<minus>[-+])?\s*(?P<before>{'|'.join(map(re.escape, CURRENCIES))})?\s*(?P<late_minus>-)?"
    r"(?P<digits>\d+(?:[ '.,]\d+)*[.,]?|[.,]\d+)(?P<exponent>e[-+]?\d+)?"
    rf"\s*(?P<after>{MONEY})?\s*(?P<unit>(?:[a-zµ%/][^\d()]*)?)\s*(?P<close>\))?$"
)
MULTIPLES = r"(k|m|b|mm|mn|bn|thousands?|millions?|billions?|e|x)\b.*"


def _only_readable_with(mark: str, separator: str) -> str:
    """A pattern for numbers that can only have this decimal mark. 1,234 and 1.234 could have either."""
    return (
        rf"\d*[{mark}](\d{{1,2}}|\d{{4,}})|(0?|\d{{4,}})[{mark}]\d+"
        rf"|\d{{1,3}}([{separator} ']\d{{2,3}})*[{separator} ']\d{{3}}[{mark}]\d+"
        rf"|\d{{1,3}}([{separator}]\d{{2,3}})+[{separator}]\d{{3}}"
    )


POINT, COMMA = _only_readable_with(".", ","), _only_readable_with(",", ".")
VALID = {
    ".": r"(\d*|[1-9]\d{0,2}((,\d{2})*(,\d{3})+|( \d{3})+|('\d{3})+))(\.\d*)?",
    ",": r"(\d*|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+))(,\d*)?",
}


@dataclass(frozen=True)
class ParsedNumbers:
    """A column read as numbers, with NaN for a blank, and any currency and unit that its cells or header give."""

    values: Floats
    currency: str = ""
    unit: str = ""


def blank(cells: pd.Series) -> Flags:
    return cells.str.lower().isin(BLANKS).to_numpy()


def numbers(
    table: Table, header: str, units: Mapping[str, float] | None = None, blanks: tuple[str, ...] = ()
) -> ParsedNumbers:
    """Read a column as numbers.

    `units` gives a factor for each unit that may occur. Without it, all cells must share one unit. `blanks` are further
    words that mean an empty cell.
    """
    cells = table.cells[header]
    empty = cells.str.lower().isin(BLANKS + blanks).to_numpy()
    currency, unit = _header_marks(header)
    values = np.full(len(cells), np.nan)
    filled = table.keep(~empty)
    simple = _simple(filled, header)
    if simple is None:
        values[~empty], currency, unit = _decorated(filled, header, units, currency, unit)
    else:
        values[~empty] = simple * (units or {}).get(unit, 1)
    table.refuse(
        ~empty & ~(abs(values) <= LARGEST_NUMBER * 1e7), header, "{} is not a usable number.", "Enter a number."
    )
    return ParsedNumbers(values + 0.0, currency, unit)


def amounts(table: Table, header: str, what: str, *, whole: bool = False, blank_as: float | None = None) -> Floats:
    """A column of numbers that are 0 or more."""
    values = numbers(table, header).values
    check_amounts(table, header, values, what, whole=whole, may_be_blank=blank_as is not None)
    return values if blank_as is None else np.where(np.isnan(values), blank_as, values)


def check_amounts(
    table: Table, header: str, values: Floats, what: str, *, whole: bool = False, may_be_blank: bool = False
) -> None:
    if not may_be_blank:
        table.refuse(np.isnan(values), header, f"The {what} is missing.", "Fill it in, or remove the row.")
    table.refuse(values < 0, header, f"The {what} {{}} is negative.", "Enter 0 or more.")
    table.refuse(values > LARGEST_NUMBER, header, f"The {what} {{}} is too large.", "Use a larger unit.")
    if whole:
        table.refuse(values % 1 > 0, header, f"The {what} {{}} is not a whole number.", "Enter a whole number.")


def is_numeric(cells: pd.Series) -> bool:
    """Whether most of a sample of the cells are numbers, which is enough to offer the column as a choice."""
    sample = cells.iloc[:: max(1, len(cells) // 200)]
    sample = _tidy(sample[~blank(sample)])
    return len(sample) > 0 and sample.str.match(PARTS).mean() > 0.7


def one_currency(table: Table, found: Mapping[str, str]) -> str:
    """The currency that these columns share. A bare $ agrees with any other dollar."""
    named = {code: header for header, code in found.items() if code}
    if "USD" in named and len(named) == 2 and any(code[2] == "D" for code in named if code != "USD"):
        del named["USD"]
    if len(named) > 1:
        raise InputError(
            f"The prices are in {' and '.join(named)}.",
            "Convert them to one currency.",
            file=table.file,
            column=list(named.values())[1],
        )
    return next(iter(named), "")


def column_currency(table: Table, header: str | None) -> dict[str, str]:
    """The one currency in a column of codes, in the form that `one_currency` takes."""
    if not header:
        return {}
    cells = table.cells[header]
    codes = cells.map({code: CURRENCIES.get(code.lower(), code.upper()) for code in cells.unique()}).astype("str")
    table.refuse(~codes.str.fullmatch("[A-Z]{3}|"), header, "{} is not a currency.", "Use a code such as USD.")
    _require_one(table, header, codes, "currency", "Convert all prices to one currency.")
    return {header: max(codes.unique(), default="")}


def unit_name(text: str) -> str:
    word = re.sub(r"^(per\b|/|an?\b)\s*", "", text.strip().lower()).strip(" .")
    return word.removesuffix("s") if len(word) > 2 else word


def _header_marks(header: str) -> tuple[str, str]:
    inside = " ".join(BRACKETS.findall(header)).lower()
    money = re.search(rf"(?<![a-z])({MONEY})", f"{inside} {header.lower().replace('_', ' ')}")
    return CURRENCIES[money[1]] if money else "", unit_name(re.sub(MONEY, "", inside))


def _simple(table: Table, header: str) -> Floats | None:
    """The quick way, for a column of plain numbers whose points cannot be thousands separators."""
    cells = table.cells[header]
    try:
        values = pc.cast(pa.array(cells), pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        if not cells.str.fullmatch(r"\d+(,\d+)?").all() or _mark(table, header, cells) != ",":
            return None
        return np.asarray(pc.cast(pa.array(cells.str.replace(",", ".")), pa.float64()))
    dotted = cells[cells.str.contains(".", regex=False)].str.lstrip("+-")
    if len(dotted) and dotted.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}").all() and _mark(table, header, dotted) == ",":
        return None
    return np.asarray(values)


def _tidy(cells: pd.Series) -> pd.Series:
    if cells.str.contains("[０-９]").any():
        cells = cells.str.normalize("NFKC")
    cells = (
        cells.str.replace("[\\s\u00a0\u202f\u2009]+", " ", regex=True).str.replace("\u2212", "-").str.replace("’", "'")
    )
    cells = cells.str.replace(r'^="(.*)"$|^\'(.*)$', r"\1\2", regex=True)  # spreadsheets' ways to force text
    return cells.str.replace(r"(?i) (\(|for a )[^()]*burst\)?$", "", regex=True)


def _decorated(
    table: Table, header: str, units: Mapping[str, float] | None, currency: str, unit: str
) -> tuple[Floats, str, str]:
    found = pc.extract_regex(pa.array(_tidy(table.cells[header])), PARTS)
    table.refuse(found.is_null().to_numpy(zero_copy_only=False), header, "{} is not a number.", "Enter a number.")
    part = {
        field.name: pd.Series(pc.struct_field(found, field.name), table.cells.index, dtype="str")
        for field in found.type
    }
    mark = _mark(table, header, part["digits"])
    malformed = ~part["digits"].str.fullmatch(VALID[mark]) | ((part["open"] == "") != (part["close"] == ""))
    name = "point" if mark == "." else "comma"
    table.refuse(malformed, header, f"{{}} is not a number with a decimal {name}.", "Write all numbers in one style.")
    digits = part["digits"].str.replace(f"[^0-9{mark}]", "", regex=True).str.replace(",", ".") + part["exponent"]
    negative = (part["minus"] == "-") | (part["late_minus"] == "-") | (part["open"] != "")
    values = pc.cast(pa.array(digits), pa.float64()).to_numpy(zero_copy_only=False) * np.where(negative, -1, 1)

    signs = (part["before"] + part["after"]).str.lower()
    codes = signs.map({sign: CURRENCIES.get(sign) or CURRENCIES.get(sign[-3:], "") for sign in signs.unique()})
    _require_one(table, header, codes, "currency", "Convert all prices to one currency.")
    currency = one_currency(table, {"": currency, header: max(codes.unique(), default="")})
    written = part["unit"].map({text: unit_name(text) for text in part["unit"].unique()}).astype("str")
    if units is None:
        table.refuse(written.str.fullmatch(MULTIPLES), header, "{} is abbreviated.", "Write the number out in full.")
        _require_one(table, header, written, "unit", "Convert the column to one unit.")
    else:
        known = ", ".join(list(units)[:6])
        table.refuse(~written.isin([*units, ""]), header, "{} has an unknown unit.", f"Use one of {known}.")
        values = values * written.map({**units, "": units.get(unit, 1)}).to_numpy(float)
    return values, currency, max(written.unique(), default="") or unit


def _require_one(table: Table, header: str, marks: pd.Series, what: str, remedy: str) -> None:
    given = marks[marks != ""]
    if len(given):
        fault = f"{{}} has another {what} than row {given.index[0]}, which is in {clip(given.iloc[0])}."
        table.refuse((marks != "") & (marks != given.iloc[0]), header, fault, remedy)


def _mark(table: Table, header: str, digits: pd.Series) -> str:
    """The decimal mark: from this column if it shows it, else from the other columns, else from the user."""
    marked = digits[digits.str.contains(r"[.,]")]
    if marked.empty:
        return "."
    if shown := _shown_mark(marked):
        return shown
    dotted = marked.str.contains(".", regex=False).all()
    if dotted and not table.delimiter:
        return "."
    sample = table.cells.head(300)
    others = pd.concat([sample[name] for name in table.headers[:100]]).str.replace(rf"(?i){MONEY}|%", "", regex=True)
    default = _shown_mark(others.str.strip(" -")) or (
        "." if table.delimiter == "," or (dotted and table.delimiter != ";") else ""
    )
    if dotted and default == "." and not table.dialogue.given("decimal"):
        return "."
    choices, example = ("point", "comma"), clip(marked.iloc[0])
    if default:
        answer = table.dialogue.assume("decimal", "Decimal mark", choices, "comma" if default == "," else "point")
        table.dialogue.note(f"Read numbers such as {example} as having a decimal {answer}.")
    else:
        why = f"'{example}' could have a decimal mark or a thousands separator."
        answer = table.dialogue.ask("decimal", "Decimal mark", choices, why, int(marked.index[0]), header)
    return "." if answer == "point" else ","


def _shown_mark(digits: pd.Series) -> str:
    points, commas = int(digits.str.fullmatch(POINT).sum()), int(digits.str.fullmatch(COMMA).sum())
    if not points and not commas:
        return ""
    return "." if points >= commas else ","
