"""Numbers as a spreadsheet would keep them."""


def tidy(number: float) -> float:
    """Drop the last digits, which spreadsheets do not keep and unit conversions disturb."""
    return float(f"{number:.14g}") + 0.0  # Adding zero turns -0.0 into 0.0.
