"""How well the counts determine each unknown, and how well the model explains the counts."""

import numpy as np

from .misfit import Misfit
from .unknowns import FARTHEST

_FLAT = 1e-6  # a singular value this far below the largest is lost in the integrator's error


def standard_errors_of(misfit: Misfit, u: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Errors from the linearisation, in the model's units, with notes on those that mislead."""
    unknowns, size = misfit.unknowns, len(u)
    names = unknowns.names[: size - unknowns.starts]
    names += [f"the start of {x}" for x in unknowns.names[len(names) :]]
    residuals, slopes = misfit.centred(u)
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
                "and its estimate is only where the search stopped. The other errors take it as "
                "known, and so may be far too small."
                + " If it may be negative, say so with bounds."
                * (end == "zero" and i < size - unknowns.starts)
            )
    free = np.flatnonzero(~no_worse.any(axis=0) & ~np.isnan(errors) & slopes.any(axis=1))
    if len(free):
        lengths = np.linalg.norm(slopes[free], axis=1)
        axes, gains, _ = np.linalg.svd(slopes[free] / lengths[:, None], full_matrices=False)
        flat = gains < _FLAT * gains[0]
        spread = np.linalg.norm(axes[:, ~flat] / gains[~flat], axis=1) / lengths
        known = misfit.count_errors is not None
        spread *= 1 / misfit.unit if known else np.sqrt(rss / (len(residuals) - size))
        errors[free] = np.where(np.linalg.norm(axes[:, flat], axis=1) > 1e-3, np.inf, spread)
    loose = np.isin(np.arange(size), free) | ~no_worse.any(axis=0)
    if vague := [names[i] for i in np.flatnonzero(loose & (errors > 1))]:
        listed = " or ".join(filter(None, [", ".join(vague[:-1]), vague[-1]]))
        notes.append(
            f"The counts cannot determine {listed}: very different values fit almost as well. "
            "Fix one from other evidence, or simplify the model."
        )
    return errors * unknowns.slopes(u), notes


def constant_rss(misfit: Misfit) -> float:
    """The sum of squares about each column's mean."""
    weights, targets = (np.where(misfit.used, a, 0.0) for a in (misfit.weights, misfit.targets))
    return float((weights * (targets - np.average(targets, 0, weights)) ** 2).sum())


def akaike(misfit: Misfit, rss: float) -> float:
    """Akaike's criterion, less the constant n ln(2 pi e) that all fits to these counts share."""
    count, size = misfit.used.sum(), len(misfit.unknowns.names)
    shared = 2 * size - np.log(misfit.weights[misfit.used]).sum()
    if misfit.count_errors is not None:
        return float(rss - count + shared)
    return float(count * np.log(rss / count) + 2 + shared) if rss else -np.inf


def doubts(misfit: Misfit, residuals: np.ndarray, names: list[str]) -> list[str]:
    """Notes on what the weighted residuals betray."""
    from scipy.special import chdtr

    rss, constant, notes = np.nansum(residuals**2), constant_rss(misfit), []
    count, size = misfit.used.sum(), len(misfit.unknowns.names)
    if rss >= constant * min(0.75, np.exp(-2 * max(size - len(names), 0) / count)):
        notes.append(
            f"The fit is {'hardly' if rss < constant else 'no'} better than a constant for each "
            f"column, whose sum of squares is {constant:.4g}."
        )
    if rss < 1e-12 * constant:  # what is left is the integrator's error
        return notes
    if misfit.count_errors is not None and not 0.005 < chdtr(count - size, rss) < 0.995:
        notes.append(
            f"The counts lie {np.sqrt(rss / (count - size)):.2g} times as far from the model as "
            "their standard errors lead one to expect, so the errors of the estimates are "
            f"probably too {'small' if rss > count - size else 'large'}."
        )
    columns = {name: r[~np.isnan(r)] for name, r in zip(names, residuals.T, strict=True)}
    if runs := [
        name
        for name, r in columns.items()
        if r[1:] @ r[:-1] > max(0.3, 2 / np.sqrt(len(r))) * (r @ r)
    ]:
        notes.append(
            f"The residuals of {' and '.join(runs)} come in runs, so the model misses something "
            "or the population itself is noisy, and the errors are probably too small."
        )
    # The unknowns can bend the orbit through a few counts, which then show no scatter.
    scatter = sorted((np.sqrt(np.mean(r**2)), k) for k, r in columns.items() if len(r) > size)
    if scatter and scatter[-1][0] > 3 * scatter[0][0]:
        notes.append(
            f"{scatter[-1][1]} scatters far more than {scatter[0][1]}, for the weight that the "
            "fit gives it, so the errors are rough: give it less, with weights=."
        )
    return notes
