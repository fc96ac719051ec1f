"""How ERP systems list tools, people, assemblies and material. The plain form says the same in other ways."""

from rhfsp_core.model import limits
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary.columns import STEP, Column, Kind, Sheet, figure, further
from rhfsp_core.workbook.vocabulary.of_exports import ROW_STATUS

HELD_TOOL = further(
    Column("held_tool", "The mould, die or fixture that the work holds.", adds_up=True, called="Tool that it needs")
)
PEOPLE = further(
    figure("people_needed", "How many of a crew it needs.", bounds=(0, limits.POOL_SIZE), called="People that it needs")
)
PARENT = further(Column("parent_order", "The order that waits for this one.", called="Order that waits for it"))
PREDECESSORS = further(
    Column("predecessors", "The orders or operations that it waits for.", called="Predecessors, by name or number")
)
OF_WORK = (HELD_TOOL, PEOPLE)
OF_A_JOB = (*OF_WORK, PARENT, PREDECESSORS)

_COMPONENT = (
    "component,component product,child,child product,komponente,composant,componente,ingredient,raw material,"
    "input product,sub product,子件,组件,子项"
)
BILL_OF_MATERIALS = Sheet(
    "Bill of materials",
    "bom,boms,bill of material,components,stuckliste,stucklisten,nomenclature,distinta base,物料清单",
    (
        Column(
            "parent",
            "The item, route or order that is made.",
            "parent,parent product,assembly,assembly product,done good,done product,end product,header product,"
            "top product,baugruppe,kopfmaterial,compose,padre,父件,母件,父项",
            "product,route,order",
            True,
            called="Item that is made",
        ),
        Column("component", "What goes into it.", _COMPONENT, "product", True, fillers="route line lines"),
        figure(
            "quantity_per",
            "So much of it for each piece.",
            "quantity,usage,einsatzmenge,用量",
            required=True,
            fillers="piece parent assembly component child due product route line lines total",
            called="Quantity for each piece",
        ),
    ),
    read_only=(
        STEP._replace(help="The step that takes it. By default, the first."),
        figure("base_quantity", "The pieces that the quantity is for.", "base quantity,base,parent quantity"),
        figure(
            "scrap", "The share that is added for waste.", "scrap,waste,ausschuss", fillers="rate factor percent pct"
        ),
        ROW_STATUS,
    ),
    by_name_only=True,
)

_SIGNED = (-limits.QUANTITY, limits.QUANTITY)
"""A bin may show less than nothing, and a supplier may have sent more than was ordered."""
_MATERIAL = Column("material", "As the bill of materials calls it.", f"product,{_COMPONENT}", "name,id", True)
STOCK = Sheet(
    "Stock",
    "inventory,on hand,stock list,stock on hand,stock levels,bestand,bestande,lagerbestand,existencias,giacenze,库存",
    (
        _MATERIAL,
        figure(
            "in_stock",
            "What is there now. Rows of one material add up.",
            "stock,inventory,hand,onhand,unrestricted,unrestricted use,available,bestand,lagerbestand,frei verwendbar,"
            "existencias,giacenza,库存",
            "quantity,actual quantity,remaining",
            required=True,
            fillers="quantity total current actual free remaining level stock piece",
            bounds=_SIGNED,
            called="Quantity in stock",
        ),
    ),
    read_only=(ROW_STATUS,),
    by_name_only=True,
)
PURCHASES = Sheet(
    "Purchases",
    "purchase orders,purchasing,po,pos,open pos,deliveries,receipts,inbound,"
    "bestellungen,achats,compras,acquisti,采购订单",
    (
        _MATERIAL,
        figure(
            "quantity",
            "What was ordered.",
            "quantity,ordered,ordered quantity,bestellmenge",
            required=True,
            stand_ins=("open_quantity",),
            fillers="order po purchase planned scheduled total",
        ),
        Column(
            "arrives",
            "When it is delivered.",
            "due,release,eta,receipt,due receipt,goods receipt,dock,available,"
            "planned,planned date,scheduled date,confirmed date",
            "date",
            True,
            dimension=HOURS,
            kind=Kind.MOMENT,
            fillers="date time planned scheduled confirmed",
            holds=lambda cell: stamp_of(cell) is not None,
            called="When it arrives",
        ),
    ),
    read_only=(
        figure(
            "open_quantity",
            "What has not arrived yet.",
            "remaining,still to be done,due quantity",
            fillers="quantity order po",
            bounds=_SIGNED,
            called="Quantity still to come",
        ),
        figure("received", "What has arrived, and is in stock.", "received,done", fillers="quantity total"),
        ROW_STATUS,
    ),
    by_name_only=True,
)
MATERIAL_LISTS = (BILL_OF_MATERIALS, STOCK, PURCHASES)
