"""Difference equations."""

from .model import Model


class Map(Model):
    """A system of difference equations, ``x[n + 1] = f(x[n])``.

    Parameters
    ----------
    equations
        The next value of each variable, as text.
    parameters
        The value of each other name in the equations.
    start
        The state at step 0, in the order of the equations or by name; 0.1 each if left out.
    labels
        A word for each variable, for the axes of plots, and for any parameter, for its slider.

    Examples
    --------
    >>> Map({"x": "r*x*(1 - x)"}, {"r": 2}).rhs([0.25])
    array([0.375])
    """

    kind = "map"
