"""Whether a link's or pin's headline tells of today's result, though another release may have worded it."""

from __future__ import annotations

import re
from collections import Counter

from engine.questions.answer import Answer

NUMBER = re.compile(r"\d+(?:[,.]\d+)*%?")


def tells_same_result(seen: str, answer: Answer) -> bool:
    """Whether `seen` is the answer's headline, or gives the answer's sums and counts in other words.

    In other words, percentages are passed over: they follow from the sums, and depend on what is compared.
    """
    if NUMBER.sub("#", seen) == NUMBER.sub("#", answer.headline):
        return seen == answer.headline
    shown = [answer.headline, *(f"{figure.text} {figure.remark}" for figure in answer.figures)]
    return _amounts(seen) <= _amounts(" ".join(shown))


def _amounts(text: str) -> Counter[str]:
    return Counter(number for number in NUMBER.findall(text) if not number.endswith("%"))
