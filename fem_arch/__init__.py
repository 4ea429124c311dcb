"""Finite elements for arches, curved girders and the frames around them."""

__version__ = "0.1.0"
