"""Tariff, Prices, Site, Forecast and Demand."""

from rhfsp_core.workbook.values.units import POWER, PRICE
from rhfsp_core.workbook.vocabulary.columns import DAYS, FROM, TO, Column, Sheet
from rhfsp_core.workbook.vocabulary.of_plant import DOWNTIME

_SEASON = Column(
    "season",
    "Optional, such as Jun-Sep or 16 May - 15 Oct.",
    "month,months,saison,monat,monate,mes,meses,temporada,mois,mese,mesi,月份,季节",
)
_PRICE = Column(
    "price",
    "Per kWh. May be zero or negative.",
    "rate,cost,unit price,unit rate,energy price,electricity price,energy rate,preis,arbeitspreis,strompreis,prix,电价,"
    "precio,precio energia,termino energia,prezzo",
    "tariff,value",
    True,
    PRICE,
)
_WINDOW = (DAYS, _SEASON, FROM._replace(required=False), TO._replace(required=False))
_SITE_LOADS = (
    Column(
        "other_kw",
        "What the rest of the site draws, in kW.",
        "other load,base load,site load,grundlast",
        dimension=POWER,
    ),
    Column("solar_kw", "What the site generates, in kW.", "solar,solar power,pv,pv power", dimension=POWER),
    Column(
        "limit_kw",
        "The most that the meter may show, in kW.",
        "limit,power limit,site limit,grid limit",
        dimension=POWER,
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
        ),
        DAYS,
        _SEASON._replace(help=f"{_SEASON.help} Overrides rows without one."),
        FROM,
        TO,
        _PRICE,
    ),
)
PRICES = Sheet(
    "Prices",
    "price,spot prices,market prices,day ahead,price series,preise",
    (
        FROM._replace(help="A date and time."),
        TO._replace(help="Optional. By default, until the next row.", required=False),
        _PRICE,
    ),
)
SITE = Sheet("Site", "", (*_WINDOW, *_SITE_LOADS), telltales=tuple(column.name for column in _SITE_LOADS))
FORECAST = Sheet("Forecast", "", (*DOWNTIME.columns[1:], *_SITE_LOADS), telltales=SITE.telltales)
DEMAND = Sheet(
    "Demand",
    "",
    (
        Column("name", "Rows of one name are one charge.", "charge,label"),
        Column(
            "price_per_kw",
            "Per kW of the highest interval in the window.",
            "demand charge,demand rate,leistungspreis",
            required=True,
        ),
        *_WINDOW,
        Column("per", "The billing period: day, month or year. Default month.", "billing period"),
        Column(
            "above_kw",
            "What is paid for anyway: the contract, or the peak reached so far.",
            "contract,contracted power,peak so far,threshold",
            dimension=POWER,
        ),
        Column("share", "The part of the charge that this plan answers for, from 0 to 1. Default 1."),
        Column(
            "later_above_kw", "In place of above_kw from the next billing period on.", dimension=POWER, advanced=True
        ),
    ),
    telltales=("price_per_kw",),
)
