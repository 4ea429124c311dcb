"""Numbers as a person wants to read them."""

import math


def figure(value: float | None, noise: float = 0.0, digits: int = 5) -> str:
    """Rounded to some digits, without an exponent where that is short; noise shows as zero."""
    if value is None or math.isnan(value):
        return "-"
    if abs(value) <= noise:
        return "0"
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa
