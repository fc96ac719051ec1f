"""Settings. Each is declared as a column is, since each fills one field of the problem."""

from rhfsp_core.model import limits
from rhfsp_core.workbook.vocabulary.columns import SPREAD, Column, Kind, Sheet, duration, figure

SETTINGS = Sheet(
    "Settings",
    "setting,options,config,configuration,parameters,einstellungen",
    (
        Column(
            "setting",
            "Such as start, timezone, currency, idle, deadline or holidays.",
            "key,parameter,option,einstellung",
            "name",
            True,
        ),
        Column("value", "Leave it empty for the default.", "wert", required=True),
    ),
    purpose="The start is needed once anything names a day or a date. The others may stay empty.",
)

_ADVANCED = (
    duration(
        "lateness_allowance",
        "Admits plans that are this many weighted hours later than the least late. Default 0.",
        bounds=(0, limits.MONEY),
        example="4",
    ),
    duration(
        "change_hours", "A published step counts as changed if it moves by more than this. Default 1.", example="1"
    ),
    figure(
        "change_cost",
        "What one changed step is worth in money. By default it scales with the plant.",
        bounds=(0, limits.MONEY),
        example="25",
    ),
    duration(
        "published_lateness",
        "The weighted hours by which the published plan was late already. Replan fills it in.",
        bounds=(0, limits.MONEY),
        example="4",
    ),
    figure("meter_minutes", "The meter's interval: 15, 30 or 60. Default 15.", example="15"),
    figure(
        "feed_in_price",
        "What surplus solar would earn per kWh. Default 0.",
        bounds=(-limits.PRICE_PER_KWH, limits.PRICE_PER_KWH),
        example="0.07",
    ),
    Column(
        "add_tariff_to_prices",
        "yes adds the Tariff, as a fee, to the dated prices. Default no.",
        kind=Kind.YES_OR_NO,
        example="yes",
    ),
    SPREAD._replace(help=f"{SPREAD.help} Default 0.1."),
    figure(
        "confidence",
        "Each order is to meet its due date in this share of all weeks, from 0.5 to 0.99.",
        kind=Kind.SHARE,
        bounds=limits.CONFIDENCE,
        example="0.9",
    ),
    duration("due_margin", "Orders are to end this many hours before they are due. Default 0.", example="3"),
    figure("carbon_price", "Money per kg of CO₂. Default 0.", bounds=(0, limits.PRICE_PER_KWH), example="0.08"),
)
SETTING_ROWS = (
    Column(
        "start",
        "Date and time of hour 0.",
        "start date,start time,plan start,beginn",
        kept_as="clock",
        example="2027-01-04 06:00",
    ),
    Column(
        "timezone", "To follow clock changes.", "time zone,tz,zone,zeitzone", kept_as="clock", example="Europe/Berlin"
    ),
    Column("currency", "A label.", "wahrung", example="EUR"),
    Column(
        "idle",
        "between: a machine idles from its first to its last step. always: throughout the plan.",
        "idle rule,idle mode",
        example="between",
    ),
    Column(
        "deadline",
        "When every plan must end.",
        "deadline h,deadline hours,finish by",
        kind=Kind.MOMENT,
        example="2027-01-11 06:00",
    ),
    Column(
        "holidays",
        "They count as Sundays, unless a sheet has rows for holiday.",
        "holiday,public holidays,feiertage",
        kind=Kind.DATES,
        example="2027-01-01; 2027-05-01",
    ),
    *(setting._replace(advanced=True) for setting in _ADVANCED),
)
