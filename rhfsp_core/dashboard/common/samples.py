"""The samples that the Data page offers, by file: each one's name, and what it shows."""

SAMPLES = {
    "pcb-plant-week": ("PCB plant, one week", "Made up. Due dates, shifts, hourly prices, a demand charge and solar."),
    "moulder-week": ("Moulder, one week", "Made up. Operators, a setter, moulds, resin, kits, upkeep and wages."),
    "wafer-line": ("Wafer line", "Made up. Twelve lots, with furnace batches and queue-time limits."),
    "paper-example": ("The paper's example", "Four jobs on seven machines, from Geng et al. (2020)."),
    "paper-table-3": ("A test shop", "Generated within the ranges of that paper's Table 3."),
}
