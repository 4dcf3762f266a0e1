"""Parses rules such as `memory_gb > 2 and (family = m5 or not gpu = yes)`. A rule is data, and is never run as code."""

from __future__ import annotations

import re
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.text import clip

LONGEST_RULE = 2000
DEEPEST_RULE = 20
SPELLINGS = {
    "==": "=",
    "<>": "!=",
    "≠": "!=",
    "≥": ">=",
    "=>": ">=",
    "≤": "<=",
    "=<": "<=",
    "&&": "and",
    "&": "and",
    "||": "or",
    "|": "or",
}
COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|“[^”]*”|[<>=!]=|<>|=[<>]|&&|\|\||[<>=≠≥≤&|()]|[^\s<>=!≠≥≤&|()"'“]+|\S)""")
EXAMPLE = "Write names joined by |, or a rule such as: memory_gb > 2 and vcpus >= 4."


@dataclass(frozen=True)
class Comparison:
    attribute: str
    operator: str
    value: str


@dataclass(frozen=True)
class Combination:
    """Rules joined by "and" or "or", or one rule under "not"."""

    operator: str
    parts: tuple[Rule, ...]


Rule = Comparison | Combination


def is_rule(text: str) -> bool:
    return re.search(r"[<>=≠≥≤]", text) is not None


def parse(text: str) -> Rule:
    if len(text) > LONGEST_RULE:
        raise InputError(f"The rule is over {LONGEST_RULE:,} characters long.", "Shorten it.")
    parser = _Parser([SPELLINGS.get(token, token) for token in TOKEN.findall(text)])
    rule = parser.joined("or", 0)
    if parser.tokens:
        raise parser.unexpected("'and' or 'or'")
    return rule


@dataclass
class _Parser:
    """Reads a rule by recursive descent, using up `tokens` from the front."""

    tokens: list[str]

    def take(self, *wanted: str) -> str:
        """Use up and return the next token if it is one of these. Otherwise return an empty string."""
        if self.tokens and self.tokens[0].lower() in wanted:
            return self.tokens.pop(0).lower()
        return ""

    def unexpected(self, wanted: str) -> InputError:
        found = f"has '{clip(self.tokens[0])}'" if self.tokens else "ends"
        return InputError(f"The rule {found} where {wanted} should come.", EXAMPLE)

    def joined(self, operator: str, depth: int) -> Rule:
        parts: list[Rule] = []
        while not parts or self.take(operator):
            parts.append(self.joined("and", depth) if operator == "or" else self.term(depth))
        return parts[0] if len(parts) == 1 else Combination(operator, tuple(parts))

    def term(self, depth: int) -> Rule:
        if depth > DEEPEST_RULE:
            raise InputError(f"The rule is nested more than {DEEPEST_RULE} levels deep.", "Simplify it.")
        if self.take("not"):
            return Combination("not", (self.term(depth + 1),))
        if self.take("("):
            rule = self.joined("or", depth + 1)
            if not self.take(")"):
                raise self.unexpected("a closing bracket")
            return rule
        attribute = self.words("an attribute")
        operator = self.take(*COMPARISONS)
        if not operator:
            raise self.unexpected("a comparison such as >=")
        return Comparison(attribute, operator, self.words("a value"))

    def words(self, wanted: str) -> str:
        """Quoted text, or a run of plain words."""
        if self.tokens and len(self.tokens[0]) > 1 and self.tokens[0][0] in "\"'“":
            return self.tokens.pop(0)[1:-1]
        words = []
        while self.tokens and self.tokens[0].lower() not in (*COMPARISONS, "and", "or", "not", "(", ")", "!", '"', "'"):
            words.append(self.tokens.pop(0))
        if not words:
            raise self.unexpected(wanted)
        return " ".join(words)
