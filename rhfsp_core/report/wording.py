"""Amounts and titles, written the same way on pages, in charts, in workbooks and on the terminal."""


def money(amount: float, currency: str | None, without_cents_from: float = 100_000) -> str:
    digits = 0 if abs(amount) >= without_cents_from else 2
    return f"{amount:,.{digits}f} {currency or ''}".strip()


def with_currency(title: str, currency: str | None, per: str = "") -> str:
    """Such as "Cost (EUR)" or "Price (EUR/kWh)"."""
    if per:
        return f"{title} ({currency}/{per})" if currency else f"{title} (per {per})"
    return f"{title} ({currency})" if currency else title


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
