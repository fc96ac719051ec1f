"""Colours for charts and workbooks, from Paul Tol's schemes and Okabe and Ito's, which suit colour-blind readers."""

# Tol's muted scheme, with its indigo lightened for dark pages. A tenth colour would look like one of these to some.
JOB_COLOURS = ("#88CCEE", "#DDCC77", "#117733", "#CC6677", "#4F3FA8", "#44AA99", "#882255", "#999933", "#AA4499")
SERIES_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#882255")
BLUE, ORANGE, RED, GREY = "#1F7FC1", "#E69F00", "#D55E00", "#8A8F98"
GREEN, PURPLE = "#009E73", "#8B6FDB"
UPKEEP_COLOUR = "#2F5D8C"


def job_colour(job_index: int) -> str:
    return JOB_COLOURS[job_index % len(JOB_COLOURS)]


def series_colour(index: int) -> str:
    return SERIES_COLOURS[index % len(SERIES_COLOURS)]


def ink_on(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > 128 else "#FFFFFF"
