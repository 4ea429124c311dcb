"""Construction stages, jacks, creep and shrinkage.

The stress of every layer and bar is kept at the Gauss points of one set of panels. A *step* gives
each of them a modulus and a free strain, and solves the structure that stands for its total forces
and its further movement. So whatever is removed or hinged releases its forces unasked.
"""
