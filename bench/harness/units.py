"""Figures as they are shown."""

import math

MEGABYTE = 1_000_000


def three_digits(value: float) -> str:
    """Three significant digits, and never an exponent."""
    rounded = float(f"{value:.3g}")
    decimals = max(0, 2 - math.floor(math.log10(rounded))) if rounded else 0
    return f"{value:,.{decimals}f}"


def duration(seconds: float) -> str:
    if seconds < 0.1:
        return f"{three_digits(seconds * 1000)} ms"
    return f"{three_digits(seconds)} s"


def memory(size: float) -> str:
    return f"{size / MEGABYTE:,.1f} MB"


def ratio(value: float) -> str:
    return f"{three_digits(value)}×"


def rate(per_second: float) -> str:
    return f"{per_second:,.0f}"
