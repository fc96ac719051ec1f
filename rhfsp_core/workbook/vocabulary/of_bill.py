"""Tariff, Prices, Site, Forecast and Demand."""

from rhfsp_core.model import limits
from rhfsp_core.model.problem import DatedCarbon, DatedPrice, DemandRow, ForecastRow, SiteRow, TariffRow
from rhfsp_core.workbook.values import units
from rhfsp_core.workbook.vocabulary.columns import (
    DAYS,
    FROM,
    FROM_MOMENT,
    SEASON,
    TO,
    TO_MOMENT,
    WINDOW,
    Column,
    Kind,
    Sheet,
    figure,
    power,
)

_PRICE = figure(
    "price",
    "Per kWh. May be zero or negative.",
    "rate,cost,unit price,unit rate,energy price,electricity price,energy rate,preis,arbeitspreis,strompreis,prix,电价,"
    "precio,precio energia,termino energia,prezzo",
    "tariff,value",
    required=True,
    dimension=units.PRICE,
    bounds=(-limits.PRICE_PER_KWH, limits.PRICE_PER_KWH),
    example="0.31",
)
_CARBON = figure(
    "carbon",
    "Kilograms of CO₂ per kWh from the grid.",
    "co2,carbon intensity,co2 intensity,emission factor,co2 factor,emissionsfaktor",
    dimension=units.CARBON,
    bounds=(0, limits.CARBON_PER_KWH),
    example="0.35",
    advanced=True,
    called="Carbon (kg per kWh)",
)
_SITE_LOADS = (
    power(
        "other_kw", "What the rest of the site draws, in kW.", "other load,base load,site load,grundlast", example="120"
    ),
    power("solar_kw", "What the site generates, in kW.", "solar,solar power,pv,pv power", example="80"),
    power(
        "limit_kw", "The most that the meter may show, in kW.", "limit,power limit,site limit,grid limit", example="600"
    ),
)

TARIFF = Sheet(
    "Tariff",
    "tariffs,tarif,tarife,tarifa,tarifas,tariffa,rates,tou,time of use,electricity,electricity tariff,电价",
    (
        Column(
            "name",
            "Optional, such as Peak.",
            "period,band,label,period name,tariff period,bezeichnung,periodo,periode,fascia",
            example="Peak",
        ),
        DAYS,
        SEASON._replace(help=f"{SEASON.help} Overrides rows without one."),
        FROM,
        TO,
        _PRICE,
        _CARBON,
    ),
    purpose="Prices that repeat. Together, the rows must cover every hour once.",
    record=TariffRow,
    field="tariff",
)
PRICES = Sheet(
    "Prices",
    "price,spot prices,market prices,day ahead,price series,preise",
    (
        FROM._replace(help="A date and time.", kind=Kind.MOMENT, example="2027-01-04 06:00"),
        TO._replace(
            help="Optional. By default, until the next row.",
            required=False,
            kind=Kind.MOMENT,
            example="2027-01-04 07:00",
        ),
        _PRICE,
    ),
    purpose="Dated prices, which win over the Tariff. A market's download can be uploaded as it is instead.",
    record=DatedPrice,
    field="prices",
    read_only=(_CARBON,),
)
CARBON = Sheet(
    "Carbon",
    "carbon intensity,co2",
    (*PRICES.columns[:2], _CARBON._replace(required=True, advanced=False)),
    telltales=("carbon",),
    purpose="The grid's carbon on certain dates, which wins over the Tariff's. A download can be uploaded instead.",
    record=DatedCarbon,
    field="carbon",
    advanced=True,
)
SITE = Sheet(
    "Site",
    "",
    (*WINDOW, *_SITE_LOADS),
    telltales=tuple(column.name for column in _SITE_LOADS),
    purpose="What else the meter sees every day: other load, solar, and the most that the site may draw.",
    record=SiteRow,
    field="site",
    advanced=True,
)
FORECAST = Sheet(
    "Forecast",
    "",
    (FROM_MOMENT, TO_MOMENT, *_SITE_LOADS),
    telltales=SITE.telltales,
    purpose="Like Site, for certain dates. A meter's or an inverter's export can be uploaded as it is instead.",
    record=ForecastRow,
    field="forecast",
    advanced=True,
)
DEMAND = Sheet(
    "Demand",
    "",
    (
        Column("name", "Rows of one name are one charge.", "charge,label", example="Peak"),
        figure(
            "price_per_kw",
            "Per kW of the highest interval in the window.",
            "demand charge,demand rate,leistungspreis",
            required=True,
            bounds=(0, limits.MONEY),
            example="18.5",
        ),
        *WINDOW,
        Column("per", "The billing period: day, month or year. Default month.", "billing period", example="month"),
        power(
            "above_kw",
            "What is paid for anyway: the contract, or the peak reached so far.",
            "contract,contracted power,peak so far,threshold",
            example="450",
        ),
        figure(
            "share",
            "The part of the charge that this plan answers for, from 0 to 1. Default 1.",
            kind=Kind.SHARE,
            bounds=(0, 1),
            example="0.25",
        ),
        power("later_above_kw", "In place of above_kw from the next billing period on.", advanced=True, example="400"),
    ),
    telltales=("price_per_kw",),
    purpose="Charges for the highest load of a billing period.",
    record=DemandRow,
    field="demand",
    advanced=True,
)
