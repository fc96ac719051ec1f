"""Amounts and titles, written the same way on pages, in charts, in workbooks and on the terminal."""

_WITHOUT_CENTS_FROM = 100_000


def money(amount: float, currency: str | None) -> str:
    digits = 0 if abs(amount) >= _WITHOUT_CENTS_FROM else 2
    return f"{amount:,.{digits}f} {currency or ''}".strip()


def with_currency(title: str, currency: str | None, per: str = "") -> str:
    """Such as "Cost (EUR)" or "Price (EUR/kWh)"."""
    if per:
        return f"{title} ({currency}/{per})" if currency else f"{title} (per {per})"
    return f"{title} ({currency})" if currency else title


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
