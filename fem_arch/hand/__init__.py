"""Hand methods: numbers in, numbers out, and no code shared with the finite-element solver.

Tension and sagging are positive, and a thrust is positive in compression. Any consistent units
will do. Import the module of the paper or topic: `from fem_arch.hand import arch, axes`.
"""
