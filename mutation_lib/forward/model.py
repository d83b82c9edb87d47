"""The constants of the invasion model."""

import keyword
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import FIELDS, Array
from . import formula
from .translation import FUNCTIONS

_CHOICES = {
    "transport": ("local", "nonlocal"),
    "c2_growth": ("logistic", "gompertz"),
    "kernel": ("cone", "constant"),
    "quadrature": ("stencil", "sectors"),
}
ADHESION = {"S_cc": ("S_11", "S_12", "S_21", "S_22"), "S_cv": ("S_1v", "S_2v")}  # the names of their entries
VARIABLES = (*FIELDS, "t")  # of a reaction
_SCALARS = ("D1", "D2", "eta1", "eta2", "mu_c", "K_c", "rho", "mu_v", "t_12", "t_s", "delta_0", "R", "L")
GAINS = tuple(f"gain_{name}" for name in FIELDS)  # a camera's factors, which `unknown` can name beside the constants
_TAKEN = {
    "a variable": VARIABLES,
    "a function": tuple(FUNCTIONS),
    "a constant": ("pi", *_SCALARS, *ADHESION, *ADHESION["S_cc"], *ADHESION["S_cv"], *GAINS),
    "a word of Python's syntax": tuple(keyword.kwlist),
}


def _checked_parameters(parameters: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(parameters, Mapping | None):
        raise ValueError(f'parameters must map names to numbers, such as {{"k2": 0.45}}, not {parameters!r}')
    for name in parameters or {}:
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise ValueError(f"a parameter's name must be a Latin letter and then letters, digits or _, not {name!r}")
        for meaning, names in _TAKEN.items():
            if name in names:
                raise ValueError(f"a parameter cannot be called {name!r}, because that is already {meaning}")
    return {name: checks.number(f"the parameter {name}", value) for name, value in (parameters or {}).items()}


@dataclass(frozen=True)
class Model:
    """Everything in the equations but the mutation law. Defaults are the paper's, except those marked "ours".

    Parameters
    ----------
    transport : "local" or "nonlocal"
        Haptotaxis up the ECM gradient, or adhesion over a sensing disc.
    c2_growth : "logistic" or "gompertz"
        The mutated cells' growth rule. Primary cells always grow logistically.
    D1 : float
        The diffusion coefficient of primary cells.
    D2 : float
        The diffusion coefficient of mutated cells.
    eta1 : float
        The haptotaxis of primary cells: their speed up a unit gradient of ECM. Local model only.
    eta2 : float
        The haptotaxis of mutated cells. Local model only.
    mu_c : float
        The rate at which cells of either kind proliferate.
    K_c : float
        The carrying capacity, which cells and ECM share.
    rho : float
        The rate at which a unit density of cells degrades the ECM.
    mu_v : float
        The rate at which remodelling restores the ECM in free space.
    t_12 : float
        The midpoint of the mutation switch: the time at which ω = 1/2.
    t_s : float
        The width in time of the mutation switch.
    delta_0 : float
        The known factor δ0 in the law of case (ii), Q = δ0·c1·m(v).
    R : float
        The radius within which a cell senses its neighbours (ours). The arguments from here to `h` affect only the
        nonlocal model.
    kernel : "cone" or "constant"
        How the weight of a neighbour varies with its distance (ours).
    S_cc : 2 × 2 matrix
        The adhesion of each population (row) to each population (column).
    S_cv : pair of floats
        The adhesion of each population to the ECM.
    quadrature : "stencil" or "sectors"
        The quadrature rule for the adhesion integral: our stencil of weights on the grid, or the paper's sectors.
    s : int
        The number of annuli in which the sectors lie (ours).
    h : int
        The innermost annulus holds 2^h sectors (ours).
    L : float
        The side of the square tissue (ours).
    reactions : mapping from field to formula
        Your own terms for c1, c2 or v. A formula replaces all of that field's terms but transport and mutation.
        It is written as for `parse_law`, in c1, c2, v, t and the `constants`. Other fields keep the paper's terms.
    switch : bool
        Whether the paper's switch ω(t) delays mutation. With False, ω = 1: cells can mutate from the start, and
        `t_12` and `t_s` have no effect.
    parameters : mapping from name to number
        Your own constants, for use in the formulas. Those above 0 can be fitted, by naming them in `unknown`. One that
        occurs only inside a comparison cannot, because the solution does not change smoothly with it.
    stimulus : formula
        The law's second argument, in c1, c2, v and the `constants`: ``"c1 + c2"`` gives a law of crowding. The name v
        in a law, a fit or a score then refers to this quantity. A fit covers the stimulus from 0 to `K_c`. Beyond that
        range it holds the law constant, and it warns if many cells are there.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> adhesive = ml.Model(transport="nonlocal", R=0.2)
    >>> no_regrowth = ml.Model(reactions={"v": "-rho*(c1 + c2)*v"})
    >>> mutants_die = ml.Model(parameters={"k2": 0.45}, reactions={"c2": "-k2*c2"})
    >>> crowding = ml.Model(stimulus="c1 + c2")
    """

    transport: str = "local"
    c2_growth: str = "logistic"
    D1: float = 0.00675
    D2: float = 0.00675
    eta1: float = 0.0285
    eta2: float = 0.0285
    mu_c: float = 0.25
    K_c: float = 1.0
    rho: float = 2.0
    mu_v: float = 0.4
    t_12: float = 10.0
    t_s: float = 3.0
    delta_0: float = 0.3
    R: float = 0.1
    kernel: str = "cone"
    S_cc: tuple[tuple[float, float], tuple[float, float]] = ((0.5, 0.0), (0.0, 0.3))
    S_cv: tuple[float, float] = (0.1, 0.5)
    quadrature: str = "stencil"
    s: int = 5
    h: int = 2
    L: float = 4.0
    reactions: Mapping[str, str] = field(default_factory=dict, hash=False)
    switch: bool = True
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    stimulus: str = "v"

    def __post_init__(self) -> None:
        for name, options in _CHOICES.items():
            checks.choice(name, getattr(self, name), options)
        clean: dict[str, object] = {"t_12": checks.number("t_12", self.t_12)}
        clean["switch"] = checks.flag("switch", self.switch)
        for name in ("D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v", "delta_0"):
            clean[name] = checks.number(name, getattr(self, name), least=0)
        for name in ("K_c", "t_s", "R", "L"):
            clean[name] = checks.number(name, getattr(self, name), above=0)
        clean["s"], clean["h"] = checks.integer("s", self.s, 1, 9), checks.integer("h", self.h, 2, 6)
        for name, shape in (("S_cc", (2, 2)), ("S_cv", (2,))):
            S = np.array(getattr(self, name), dtype=object)
            if S.shape != shape:
                raise ValueError(f"{name} must have shape {shape}, not {getattr(self, name)!r}")
            entries = tuple(checks.number(name, entry, least=0) for entry in S.flat)
            clean[name] = entries if S.ndim == 1 else (entries[:2], entries[2:])
        if self.transport == "nonlocal" and self.R > self.L / 2:
            raise ValueError(f"R = {self.R} is past the limit of half the tissue's side, {self.L / 2}")
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "parameters", _checked_parameters(self.parameters))
        object.__setattr__(self, "reactions", self._checked_reactions())
        object.__setattr__(self, "stimulus", formula.checked("the stimulus", self.stimulus, FIELDS, self.constants))

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"reactions": {}, "parameters": {}} | state)  # an earlier release's pickle has none

    def _checked_reactions(self) -> dict[str, str]:
        if not isinstance(self.reactions, Mapping | None):
            raise ValueError(f'reactions must map fields to formulas, such as {{"v": "0"}}, not {self.reactions!r}')
        checked = {}
        for name, text in (self.reactions or {}).items():
            checks.choice("a field in reactions", name, FIELDS)
            checked[name] = formula.checked(f"the reaction of {name},", text, VARIABLES, self.constants)
        return checked

    @property
    def constants(self) -> dict[str, float]:
        """The constants and `parameters` by name. S_cc and S_cv give S_11, S_12, S_21, S_22, S_1v and S_2v."""
        found = {name: getattr(self, name) for name in _SCALARS}
        for matrix, entries in ADHESION.items():
            found |= dict(zip(entries, np.ravel(getattr(self, matrix)).tolist(), strict=True))
        return found | dict(self.parameters)

    def omega(self, t: ArrayLike) -> Array:
        """Return the mutation switch ω(t), which rises from 0 to 1 around `t_12`, or is 1 with no `switch`."""
        if not self.switch:
            return np.ones(np.shape(t))
        return 0.5 * (1 + np.tanh((np.asarray(t) - self.t_12) / self.t_s))


def open_time(model: Model, start: float, stop: float) -> float:
    """Return ∫ω dt from `start` to `stop`: the time for which cells could mutate."""
    if not model.switch:
        return stop - start
    before, after = np.logaddexp(0, 2 * (np.array([start, stop]) - model.t_12) / model.t_s)
    return float(model.t_s / 2 * (after - before))
