"""The book's whole experiments, each ending in a table."""

from .captions import alpha_by_noise
from .clocks import clock_map
from .experiments import design_error, on_mesh, random_law
from .imperfect import averages, constants_table, imperfect_trials, noise_table, perturbed
from .linear import jacobian, whitened
from .outcome import Outcome
from .readings import PaperFigure, Reading, check_readings, long_reading, paper_figure, short_reading
from .refits import at_our_alpha, ladder, quiet_fit, refit, rule_picks, without_ecm
from .tables import by_field, comparisons, flatten, informed_check, label, over_seeds, report, results, summary, table
from .trials import headlines, scorecard, side_by_side
from .verdicts import Repeats, gather, repeat, spread

__all__ = [
    "Outcome", "PaperFigure", "Reading", "Repeats", "alpha_by_noise", "at_our_alpha", "averages", "by_field",
    "check_readings", "clock_map", "comparisons", "constants_table", "design_error", "flatten", "gather", "headlines",
    "imperfect_trials", "informed_check", "jacobian", "label", "ladder", "long_reading", "noise_table", "on_mesh",
    "over_seeds", "paper_figure", "perturbed", "quiet_fit", "random_law", "refit", "repeat", "report", "results",
    "rule_picks", "scorecard", "short_reading", "side_by_side", "spread", "summary", "table", "whitened", "without_ecm",
]  # fmt: skip
