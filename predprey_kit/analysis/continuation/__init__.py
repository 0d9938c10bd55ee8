"""Following equilibria, periodic orbits and their bifurcations as parameters change.

A *defining system* is a set of equations in one more unknown than their number, so that its
solutions form *curves*. ``defining`` has that of equilibria, ``multiple_shooting`` that of periodic
orbits, and ``augmented`` adds the equation of a bifurcation to either. ``tracing`` follows any of
them, and ``events`` locates the zeros of *test functions* on the way. A curve in one parameter is a
*branch*. ``branch_search`` finds them all, and ``curve_search`` finds the curves in two.

The words are those of Kuznetsov, Elements of Applied Bifurcation Theory, chapter 10, and these:

family
    A model with a range for each of its free parameters.
position
    Where a free parameter is in its range: 0 at the low end and 1 at the high end.
seed
    A state near a solution, from which a branch is picked up.
node, segment
    A state of an orbit that is among the unknowns, and the orbit from there to the next one.
loops
    The steps or forcing periods in one period, or the turns that a limit cycle makes.
present, absent
    A population is absent if it is exactly zero on a whole curve. It *invades* where a branch on
    which it is present crosses that one.
"""
