"""Amounts and titles, written the same way on pages, in charts, in workbooks and on the terminal."""

from collections.abc import Iterable

LABOUR_NOTE = "Labour is the wages of those who are called in. People who are there anyway add nothing to it."


def money(amount: float, currency: str | None, without_cents_from: float = 100_000) -> str:
    digits = 0 if abs(amount) >= without_cents_from else 2
    return f"{amount:,.{digits}f} {currency or ''}".strip()


def with_currency(title: str, currency: str | None, per: str = "") -> str:
    """Such as "Cost (EUR)" or "Price (EUR/kWh)"."""
    if per:
        return f"{title} ({currency}/{per})" if currency else f"{title} (per {per})"
    return f"{title} ({currency})" if currency else title


def amount_text(amount: float) -> str:
    """Such as "12,000" or "0.5"."""
    return f"{round(amount, 4):,.12g}"


def amounts_text(amounts: Iterable[tuple[str, float]]) -> str:
    """Such as "Setter, 0.5 Operator"."""
    return ", ".join(name if amount == 1 else f"{amount_text(amount)} {name}" for name, amount in amounts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
