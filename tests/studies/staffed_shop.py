"""A shop with every rule that a scenario can change, as the texts of its CSV files."""

from tests.shops import settings_csv

STAFFED = {
    "jobs": "job,stage,hours,due,needs,uses,after,max_wait\n"
    "A,Cut,2,20,Mould,Steel=10,,\nA,Bake,2,,,,,9\nB,Cut,2,20,Mould,Steel=10,,\nKit,Bake,1,40,,,A; B,",
    "machines": "machine,stage,power_kw,needs\nSaw,Cut,20,Operator\nAxe,Cut,10,Operator\nOven,Bake,50,",
    "tariff": "from,to,price\n0,8,0.3\n8,24,0.1",
    "crews": "name,count,from,to,cost_per_hour\nOperator,1,6,14,\nOperator,1,14,22,\nOperator,2,22,6,30",
    "tooling": "name,count\nMould,2",
    "upkeep": "name,machine,hours,to,needs\nOil,Saw,1,48,Operator",
    "materials": "material,quantity,at\nSteel,10,\nSteel,15,1",
    "demand": "name,price_per_kw,above_kw\nPeak,2,40",
    "settings": settings_csv(start="2050-01-03 06:00"),
}
