"""Columns of tools, people, parents and predecessors. Their headers mean other things too, so their values count."""

import re
from collections.abc import Iterator, Mapping

from rhfsp_core.reading.columns.headers import NOT_USED, Header, Rank, cells_below, find_header
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.layouts import Certainty, Match, Places
from rhfsp_core.reading.recognition.links import linked, values_at, values_of
from rhfsp_core.reading.recognition.pairing import Matches
from rhfsp_core.reading.sheets.erp.people import CREW_KEY
from rhfsp_core.reading.sheets.erp.tools import TOOLS_KEY
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.names import words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.vocabulary.of_erp import HELD_TOOL, PARENT, PEOPLE, PREDECESSORS

_ID = r"(no|nr|num|number|nummer|id|code|name|ref|s|required|needed|used|号|编号)*"
_TOOL = re.compile(
    r"(required|needed)?(tool|tooling|mou?ld|die|fixture|jig|reticle|prt|werkzeug|vorrichtung|moule|outil|outillage"
    rf"|molde|utillaje|troquel|stampo|attrezzatura|模具|工装|夹具){_ID}"
)
_PEOPLE = re.compile(
    r"(noof|numberof|nrof|numof|num|no|anzahl|required)?(operators?|workers?|people|persons?|staff|employees?|crew"
    r"|headcount|manning|manpower|team(?=size)|labou?r(?=count|qty|size)|bediener|mitarbeiter|personal|personen|werker"
    r"|operateurs?|operarios?|operatori|addetti|人数|操作人数)"
    r"(size|count|qty|level|required|needed|anzahl|bedarf|permachine|fte)*"
)
_ORDER = r"(work|production|manufacturing|shop)?(order|job|lot|wo|mo)?"
_PARENT = re.compile(
    r"(parent|superior|higherlevel|nexthigher|nextassembly|assembly|successor|usedin|peggedto|source|origin)"
    rf"{_ORDER}(document)?{_ID}|(ubergeordneter|uebergeordneter|ubergeord|folge|vater|eltern)auftrag{_ID}|nachfolger"
    rf"|(of|ordre)(parent|pere)|(orden|ordine)padre|(父|上级|上层)(工单|订单){_ID}"
)
_PREDECESSORS = re.compile(
    r"(immediate)?(predecessor|pred|dependson|dependency|dependencies|precededby|preceding|prerequisite|waitsfor"
    rf"|vorganger|vorgaenger|predecesseur|predecesora?e?|predecessori|紧前|前置)(op|operation|step|task|工序|任务)?{_ORDER}{_ID}"
)
_OF_WORK = ("Jobs", "Orders", "Routes")


def claim_erp_columns(matches: Matches, answers: Mapping[str, str]) -> None:
    """Give these columns their meaning, and find the list of the tools among the tables that are left over."""
    found = [match for match in matches.values() if match]
    jobs = {name for each in found if each.name in _OF_WORK for name in values_of(each.grid, each.header, "job")}
    # A list of moulds that is called "Tools" passes for one of machines, but for their power.
    of_machines = [match for match in found if match.name == "Machines"]
    places, tools = Places([match for match in of_machines if not match.header.missing] or of_machines), set[str]()
    for match in (match for match in found if PEOPLE in match.header.sheet.read_only and not match.header.missing):
        grid, header = match.grid, match.header
        _reconsider_needs(grid, header)
        for index, title in [*_open_columns(grid, header)]:
            values = values_at(grid, header.row, index)
            if _PEOPLE.fullmatch(title) and _are_head_counts(values) and answers.get(CREW_KEY) != NOT_USED:
                _claim(header, PEOPLE.name, index)
            elif match.name not in _OF_WORK:
                continue
            elif _TOOL.fullmatch(title) and values.isdisjoint(places.machines | places.stages):
                _give_up(header, index)
                if values and answers.get(TOOLS_KEY) != NOT_USED:
                    _claim(header, HELD_TOOL.name, index)
            elif match.name != "Routes" and _PARENT.fullmatch(title) and values & jobs:
                _claim(header, PARENT.name, index)
            elif match.name != "Routes" and _PREDECESSORS.fullmatch(title) and values:
                _claim(header, PREDECESSORS.name, index)
        tools |= values_of(grid, header, HELD_TOOL.name)
    if tools:
        _find_tool_list(matches, tools, answers)


def _open_columns(grid: Grid, header: Header) -> Iterator[tuple[int, str]]:
    """Those that are unused, or were only guessed to name machines beside a stage. Each comes with its bare header."""
    settled = header.used | header.dismissed
    if "stage" in header.columns and not header.is_stated("machines"):
        settled -= {header.columns.get("machines")}
    for index, title in enumerate(grid.rows[header.row]):
        if isinstance(title, str) and index not in settled:
            yield index, words_of(title).replace(" ", "")


def _are_head_counts(values: set[str]) -> bool:
    """Under "Operator", 10457 is somebody's badge."""
    is_small = all(looks_numeric(value) and re.fullmatch(r"\d?\d?([.,]\d+)?", value) for value in values)
    return is_small and any(value.strip("0.,") for value in values)


def _claim(header: Header, name: str, index: int) -> None:
    _give_up(header, index)
    if name not in header.columns:
        header.take(name, index, Rank.LINKED)
    elif name == HELD_TOOL.name:
        header.addends.setdefault(name, []).append(index)


def _give_up(header: Header, index: int) -> None:
    rivals = [each for each in header.rivals.get("machines", ()) if each != index]
    if header.columns.get("machines") == index or rivals != header.rivals.get("machines", []):
        rank = header.ranks["machines"]
        header.drop("machines")
        if rivals:
            header.take("machines", rivals[0], rank)
            header.rivals |= {"machines": rivals} if rivals[1:] else {}


def _reconsider_needs(grid: Grid, header: Header) -> None:
    """Where the planner has said that a column of moulds or of head counts holds the needs, it is read as such."""
    if header.ranks.get("needs") != Rank.ANSWERED:
        return
    index = header.columns["needs"]
    is_tool = _TOOL.fullmatch(words_of(grid.cell(header.row, index)).replace(" ", ""))
    if all(map(looks_numeric, cells_below(grid, header.row, index))) and not is_tool:
        header.drop("needs")
        header.take(PEOPLE.name, index, Rank.ANSWERED)
    elif is_tool and HELD_TOOL in header.sheet.read_only:
        header.drop("needs")
        header.take(HELD_TOOL.name, index, Rank.ANSWERED)


def _find_tool_list(matches: Matches, tools: set[str], answers: Mapping[str, str]) -> None:
    if any(match and match.name == "Tooling" and match.header.is_plain for match in matches.values()):
        return
    for grid, match in matches.items():
        is_tooling = match and match.name == "Tooling"
        is_spare = not match or (match.header.missing and match.certainty != Certainty.ANSWERED)
        if is_tooling or (is_spare and not grid.hidden):
            header = linked(grid, find_header(grid, known.TOOLING, answers), "name", tools, answers)
            title = header and words_of(grid.cell(header.row, header.columns["name"])).replace(" ", "")
            is_first = header and header.columns["name"] == min(header.used)
            if header and (is_tooling or (is_first and re.fullmatch(f"{_TOOL.pattern}|{_ID}", title or ""))):
                header.waived.add("count")
                matches[grid] = Match(grid, grid, header, match.certainty if match else Certainty.COLUMNS)
                return
