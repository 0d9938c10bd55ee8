"""What an orbit does in the long run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine import TOLERANCE, Orbits, launch
from ..systems import Model
from ..systems.flow import warn_of_forcing
from ..systems.guidance import guided
from ..systems.model import require_model
from ..systems.wide import TINY
from .long_run.checks import LOST_TOTAL, loses_total, why_stalled
from .long_run.fates import find_fates, full_schedule
from .long_run.pace import check_cost, read_length
from .long_run.watch import EQUILIBRIUM, KINDS, PERIODIC, QUASIPERIODIC, Fates
from .result import Result, readable
from .simulate import notes_on_escape

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 4000


@dataclass(frozen=True, eq=False, repr=False)
class Classification(Result):
    """A verdict on an orbit, with its evidence.

    Attributes
    ----------
    kind
        "equilibrium", "periodic", "quasiperiodic", "chaotic", "diverged" or "undecided".
    period
        The least period of a periodic orbit: forcing periods for a forced flow, steps for a map,
        and time otherwise. None for any other kind.
    exponents, error
        The leading Lyapunov exponents over the stretch that decided, and their standard errors.
    evidence
        Why, in a sentence.
    state
        Where the orbit ended; for a forced flow, at phase 0 of the forcing. An equilibrium is the
        solution of its equations, which the orbit may still be nearing.
    points
        Further states, one row each: once a forcing period, every step, or closely spaced in time.
    diverged_at
        When the orbit escaped, or None.
    """

    model: Model
    kind: str
    period: float | None
    exponents: np.ndarray
    error: np.ndarray
    evidence: str
    state: np.ndarray
    points: np.ndarray
    diverged_at: float | None
    _folds: float = 0.0  # by which neighbours parted in the stretch that decided

    _in_space = True

    @property
    def exponent(self) -> float:
        """The largest Lyapunov exponent."""
        return float(self.exponents[0])

    @property
    def label(self) -> str:
        """The verdict in a word or two, such as "period 4"."""
        return self.kind if self.period is None else f"period {readable(self.period)}"

    def plot(self, ax: "Axes | None" = None, *, variables: Any = None, **style: Any) -> "Axes":
        """Draw ``points``: the attractor, or for a forced flow its stroboscopic section.

        ``variables`` names two for the axes (by default the first two), or three for 3-D.
        """
        from ..views.attractors import plot_classification

        return plot_classification(self, ax, variables, style)

    def _summary(self) -> tuple[Any, ...]:
        title, rows = self.kind.capitalize(), [("evidence", self.evidence)]
        if self.period is not None:
            unit = self.model.unit_name
            unit = unit.removesuffix("s") if self.period == 1 else unit
            title += f": repeats after {readable(self.period, 9)} {unit}"
        if self.kind == "equilibrium":
            rows.append(("state", readable(self.state)))
        if self.kind != "diverged" and not np.isnan(self.exponent):
            pairs = zip(self.exponents, self.error, strict=True)
            listed = ", ".join(f"{readable(value, 3)} ± {error:.1g}" for value, error in pairs)
            rows.append(("leading exponents", listed))
        return title, rows


@guided
def classify(
    model: Model,
    *,
    start: Any = None,
    transient: float | None = None,
    tolerance: float = TOLERANCE,
    max_step: float | None = None,
) -> Classification:
    """Decide whether an orbit comes to rest, repeats, winds round a torus, is chaotic or escapes.

    The samples of a run propose a verdict, and a separate check must pass. An equilibrium solves
    its equations, and no population that is present can invade it. A periodic orbit repeats to six
    digits (nine for a map), in the logarithms of its troughs too, and closes. A quasiperiodic one
    has a zero Lyapunov exponent and the same averages in both halves of the run. A chaotic one has
    a clearly positive exponent, and a second orbit begun beside it parts from it. Failing these the
    run is made longer, up to about 65,000 forcing periods or a million steps, and then the answer
    is "undecided". No finite run can rule out a later change.

    Parameters
    ----------
    model
        A flow, a map or a delay map.
    start
        The first state, if not the model's own.
    transient
        How long to discard first: forcing periods for a forced flow, steps for a map, and time
        otherwise. The default is 1,000 periods or cycles of a flow, 20,000 steps or lags of a map.
    tolerance
        The relative error allowed in one step of a flow.
    max_step
        The longest step of a flow, as a time, so that a narrow smooth pulse is not missed.
    """
    require_model(model, "classify")
    model = model.stepping(max_step)
    warn_of_forcing(model)
    transient = read_length(model, transient, "transient", zero=True)
    check_cost(model, 1, transient or 0)
    return classify_each([model], start, transient, tolerance)[0]


def classify_each(
    models: Sequence[Model],
    start: Any = None,
    transient: float | None = None,
    tolerance: float = TOLERANCE,
) -> list[Classification]:
    """One model at several settings, with the same lags. A block of them costs what one does."""
    table = np.array([model.parameter_values for model in models])
    starts = np.array([model.state(start) for model in models])
    orbits = launch(models[0], table, starts, tolerance)
    found, every = find_fates(orbits, transient, full_schedule(orbits.model.kind))
    points = _points(orbits.probe(), found, every)
    return [
        _verdict(model, orbits.take([row]), Fates(*(part[[row]] for part in found)), points[row])
        for row, model in enumerate(models)
    ]


def _verdict(model: Model, orbit: Orbits, found: Fates, points: np.ndarray) -> Classification:
    kind, period, known = KINDS[found.kind[0]], found.period[0], slice(orbit.vectors)
    orbit.model = model
    return Classification(
        model,
        kind,
        None if np.isnan(period) else (int if model.counts_steps else float)(period),
        found.exponents[0, known],
        found.error[0, known],
        _evidence(orbit, kind, found),
        found.tail[0, -1],
        points,
        float(found.ended[0]) if kind == "diverged" else None,
        float(found.exponents[0, 0] * found.length[0]),
    )


def _points(orbits: Orbits, found: Fates, every: np.ndarray) -> list[np.ndarray]:
    """Samples of each attractor: a periodic orbit once round, and others enough to fill them."""
    model, periodic = orbits.model, found.kind == PERIODIC
    if model.is_strobed:
        once = found.period / every if model.kind == "delay map" else found.period
        # A torus gets as many as it took to go well round its curve.
        winding = np.where(found.kind == QUASIPERIODIC, 2 * found.length / every, 0)
        counts = np.where(periodic, once.round(), winding.clip(_POINTS, 2**16))
    else:
        counts = np.where(periodic, _POINTS, 4 * _POINTS)
        every = np.where(periodic, found.period / (_POINTS - 1), every / 8)
    resting = found.kind == EQUILIBRIUM
    counts = np.where(orbits.stopped | resting, 0, counts).astype(int)
    points = [tail[-1:] if resting[row] else tail[:0] for row, tail in enumerate(found.tail)]
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        samples = orbits.take(rows).sample(int(count), every[rows]).states
        for row, states in zip(rows, samples, strict=True):
            points[row] = states[~np.isnan(states[:, 0])]
    return points


def _evidence(orbits: Orbits, kind: str, found: Fates) -> str:
    model = orbits.model
    if orbits.stalled[0]:
        return why_stalled(orbits)
    if loses_total(orbits)[0]:
        return LOST_TOTAL
    gap, folds = found.gap[0], found.exponents[0, 0] * found.length[0]
    unit = model.time_unit
    watched, ended = (
        f"{t[0] / unit:,.{0 if t[0] / unit > 100 else 4}f} {model.unit_name}"
        for t in (found.length, found.ended)
    )
    clock = "step" if model.kind == "map" else "time"
    nearly = "exactly" if gap == 0 else f"to {gap:.0e} of its size"
    repelling = "; but it is unstable, so nearby starts leave it" * bool(folds > 20)
    advice = "it may be near a bifurcation, so try a longer transient"
    if model.system.reads_time and not model.is_forced:
        advice = "if its forcing is periodic, give the Flow that period="
    if found.invader[0] >= 0:
        advice = f"{model.variables[found.invader[0]]} is in a deep trough, but is not dying out"
    notes = []
    if kind == "diverged":
        notes = notes_on_escape(model.starting_at(orbits.starts[0]), found.ended[0])
    elif np.isnan(folds):
        notes = ["It has no exponents, since its troughs are so deep that they underflow."]
    elif kind == "undecided" and (orbits.logs[np.isfinite(orbits.logs)] < np.log(TINY)).any():
        notes = ["A zero in its state is an underflow: the true value is below 1e-300."]
    growth = "" if np.isnan(folds) else f" by a factor of 10 to the power {folds / np.log(10):.0f}"
    words = {
        "diverged": f"It escapes at {clock} {found.ended[0]:.9g}.",
        "equilibrium": f"After {ended} the state is constant {nearly}{repelling}.",
        "periodic": f"After {ended} it repeats {nearly}, and with no shorter period{repelling}.",
        "quasiperiodic": f"In {watched} it never repeats, an exponent across the orbit is zero, "
        f"and the two halves of the run agree in their averages to {gap:.0e}.",
        "chaotic": f"In {watched} it never repeats, and nearby orbits part{growth}.",
        "undecided": f"After {ended} it neither repeats, nor winds steadily, nor is clearly "
        f"chaotic: {advice}.",
    }
    return " ".join([words[kind], *notes])
