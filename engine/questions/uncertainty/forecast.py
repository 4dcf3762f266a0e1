"""The spread fitted to a history, with what the user must know of it."""

from __future__ import annotations

from engine.core.text import percent, plural
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.selection import Demand
from engine.uncertainty.history import fitted_spread
from engine.uncertainty.spreads import Spread

FORECAST_MONTHS, FEW_MONTHS = 12, 3


def forecast(history: Demand, options: UncertaintyOptions, notes: list[str]) -> tuple[Spread, Demand, list[str]]:
    """Fit a spread to a history. Returns it, a demand with the plan's months, and warnings. Adds to `notes`."""
    months = options.horizon or FORECAST_MONTHS
    warnings = []
    fitted = fitted_spread(history, months)
    season = " and a yearly pattern" if fitted.seasonal else ""
    notes.append(
        f"Forecast for the {plural(months, 'month')} after your {plural(history.months, 'month')} of history, with a "
        f"trend of {percent(fitted.yearly_growth, 0)} in the first year{season}. The first month buys only what is "
        "worth buying now, since you can plan again next month. Later purchases are expected, and not orders. The gap "
        "and the comparison with planning on the average include the price of that caution."
    )
    if not options.pro_rata:
        notes.append(
            "Terms are charged in full but count only inside these months, which favours buying early and short. "
            "If the demand goes on after them, charge terms pro rata."
        )
    if fitted.past < FEW_MONTHS:
        warnings.append("The history is under three months long, too short to show a trend or a slow month.")
    if fitted.stepped_down:
        warnings.append(
            f"Demand fell by more than half within {history.label(history.months - 1)}, so that month is read as "
            "its last days were, and the forecast is lower. If that was an outage or missing data, leave those "
            "days out."
        )
    if not fitted.pattern.means[0]:
        warnings.append("The history ends with no demand, so nothing is bought now.")
    return fitted.grown(options.growth / 100), fitted.pattern, warnings


def as_forecast(warning: str) -> str:
    """Reword the warning about months gone by, for a plan whose demand was forecast and not given."""
    return warning.replace("It shows what would have been best then.", "It is a forecast, so add the demand since.")
