"""Matplotlib's side of the kit: the plots of results, their style and captions, and sliders.

A result's ``.plot()`` imports its view when it is called. The live explorer is in ``explorer``.
"""
