"""Curves, arc length and local frames."""
