"""A pytest plugin that has nbval compare numbers within a tolerance, and all other text exactly."""

import os
import re

from nbval.plugin import IPyNbCell

RELATIVE = 1e-4  # of a printed number, on top of one unit in its last decimal place
GLUED = 2e-2  # of a number that the text quotes: it is stored whole, but quoted to two digits or so
LOOSE = 0.1  # in a cell tagged "ill-conditioned": at the least α, round-off decides where a fit stops
NUMBER = re.compile(r"(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)")

os.environ["TQDM_DISABLE"] = "1"  # a progress bar holds times


def close(stored: str, fresh: str, relative: float = RELATIVE) -> bool:
    """Whether two texts agree, but for spacing and for small differences between their numbers."""
    old, new = NUMBER.split(stored), NUMBER.split(fresh)
    if ["".join(words.split()) for words in old[::2]] != ["".join(words.split()) for words in new[::2]]:
        return False
    for a, b in zip(old[1::2], new[1::2], strict=True):
        digits, _, exponent = a.partition("e")
        unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])) if "." in digits else 0
        if abs(float(a) - float(b)) > relative * abs(float(a)) + 1.001 * unit:
            return False
    return True


def compare_outputs(self, test, ref, skip_compare=None, exactly=IPyNbCell.compare_outputs):
    """Replace each fresh text that is close by the stored one, so that nbval reports only the rest."""
    loose = LOOSE * ("ill-conditioned" in self.cell.metadata.get("tags", []))
    for fresh, stored in zip(test, ref, strict=False):
        new, old = fresh.get("data", fresh), stored.get("data", stored)  # printed text has no "data"
        for key in new.keys() & old.keys():
            relative = max(GLUED if "papermill.record" in key else RELATIVE, loose)
            if "text" in key and close(old[key], new[key], relative):
                new[key] = old[key]
    return exactly(self, test, ref, skip_compare)


IPyNbCell.compare_outputs = compare_outputs
