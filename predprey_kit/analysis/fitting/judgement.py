"""How well the counts determine each unknown, and how well the model explains the counts."""

import numpy as np

from .misfit import FINE, Misfit
from .unknowns import FARTHEST

_FLAT = 1e-6  # a singular value this far below the largest is lost in the integrator's error


def standard_errors(misfit: Misfit, u: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Errors from the linearisation, in the model's units, with notes on those that mislead."""
    unknowns, size = misfit.unknowns, len(u)
    names = unknowns.names[: size - unknowns.starts]
    names += [f"the start of {x}" for x in unknowns.names[len(names) :]]
    residuals, slopes = (found[0] for found in misfit.linearised(u[None], 1e-7, FINE))
    step = 1e-4 / np.abs(slopes).max(axis=1).clip(0.1, 1e6)
    ahead, behind = (misfit.linearised(u[None], h, FINE)[1][0] for h in (step, -step))
    slopes = np.where((ahead == 0) | (behind == 0), ahead + behind, (ahead + behind) / 2)

    rss, notes, errors = residuals @ residuals, [], np.full(size, np.inf)
    leaps = (u + 7 * np.vstack([-np.eye(size), np.eye(size)])).clip(*unknowns.box)
    no_worse = ((misfit(leaps) ** 2).sum(axis=1) <= rss * (1 + 1e-5) + 1e-16).reshape(2, size)
    bounded = np.isfinite(unknowns.limits) & (np.abs(unknowns.box) < FARTHEST)
    for i, (down, up) in enumerate(no_worse.T):
        ends = bounded[:, i] & (np.abs(unknowns.box[:, i] - u[i]) < 1e-5)
        if down and up and not ends.any():
            notes.append(f"The counts cannot determine {names[i]}: it hardly changes the fit.")
        elif ends.any() or (down and bounded[0, i]) or (up and bounded[1, i]):
            errors[i], bound = np.nan, unknowns.limits[int(ends[1] or up and not ends[0]), i]
            notes.append(
                f"The fit presses {names[i]} against its bound, {bound:g}, so it has no error, "
                "and the other errors take it as known."
            )
        elif down or up:
            end = "infinity" if up else "zero" if unknowns.positive[i] else "minus infinity"
            notes.append(
                f"The counts cannot determine {names[i]}: it runs away towards {end}, "
                "and its estimate is only where the search stopped."
                + " If it may be negative, say so with bounds."
                * (end == "zero")
            )
    free = np.flatnonzero(~no_worse.any(axis=0) & ~np.isnan(errors) & slopes.any(axis=1))
    if len(free):
        lengths = np.linalg.norm(slopes[free], axis=1)
        axes, gains, _ = np.linalg.svd(slopes[free] / lengths[:, None], full_matrices=False)
        flat = gains < _FLAT * gains[0]
        spread = np.linalg.norm(axes[:, ~flat] / gains[~flat], axis=1) / lengths
        spread *= np.sqrt(rss / (len(residuals) - size))
        errors[free] = np.where(np.linalg.norm(axes[:, flat], axis=1) > 1e-3, np.inf, spread)
    loose = np.isin(np.arange(size), free) | ~no_worse.any(axis=0)
    if vague := [names[i] for i in np.flatnonzero(loose & (errors > 1))]:
        listed = " or ".join(filter(None, [", ".join(vague[:-1]), vague[-1]]))
        notes.append(
            f"The counts cannot determine {listed}: very different values fit almost as well. "
            "Fix one from other evidence, or simplify the model."
        )
    return errors * unknowns.slopes(u), notes


def doubts(misfit: Misfit, residuals: np.ndarray, names: list[str]) -> tuple[float, list[str]]:
    """The sum of squares about each column's mean, and notes on what the residuals betray."""
    targets, notes = np.where(misfit.used, misfit.targets, np.nan), []
    constant = float(np.nansum((targets - np.nanmean(targets, axis=0)) ** 2))
    rss, count = np.nansum(residuals**2), misfit.used.sum()
    extra = max(len(misfit.unknowns.names) - len(names), 0)
    if rss >= constant * min(0.75, np.exp(-2 * extra / count)):
        notes.append(
            f"The fit is {'hardly' if rss < constant else 'no'} better than a constant for each "
            f"column, whose sum of squares is {constant:.4g}."
        )
    if rss < 1e-12 * constant:  # what is left is the integrator's error
        return constant, notes
    columns = [column[~np.isnan(column)] for column in residuals.T]
    if runs := [
        name
        for name, r in zip(names, columns, strict=True)
        if r[1:] @ r[:-1] > max(0.3, 2 / np.sqrt(len(r))) * (r @ r)
    ]:
        notes.append(
            f"The residuals of {' and '.join(runs)} come in runs, so the model misses something "
            "or the population itself is noisy, and the errors are probably too small."
        )
    scatter = [np.sqrt(np.mean(r**2)) for r in columns]
    if max(scatter) > 3 * min(scatter):
        notes.append(
            f"{names[np.argmax(scatter)]} scatters far more than {names[np.argmin(scatter)]}, "
            "though the fit weighs them alike, so the errors are rough."
        )
    return constant, notes
