"""The book's words for quantities whose names in code, and in recorded results, were released in another form."""

import re
from typing import Any

TERMS = {
    "box error": "L² error",
    "cell error": "cell-weighted error",
    "visited error": "tissue-weighted error",
    "feasible error": "L² error within capacity",
    "top share": "share in the top third",
    "mean deviation": "mean standard deviation",
    "through zero": "m(0, v) = 0",
    "constants trusted": "tabulated constants",
    "constants freed": "fitted constants",
    "switch trusted": "assumed switch",
    "switch freed": "fitted switch",
    "reading": "run",
    "bayes": "Bayesian",
    "tikhonov": "Tikhonov",
}
_ANY = re.compile(rf"\b({'|'.join(TERMS)})\b")


def shown(label: Any) -> Any:
    """Return a label of a table or of an axis as the reader sees it."""
    return _ANY.sub(lambda match: TERMS[match[0]], label) if isinstance(label, str) else label
