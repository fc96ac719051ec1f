"""What a reading has to say: faults that stop it, notes that do not, and the planner's answers to its questions."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from rhfsp_core.model.baselines import PlannedStarts
from rhfsp_core.model.errors import Fault, InputError, Question, UnreadableError
from rhfsp_core.reading.as_read import SeriesAsRead, TableAsRead


class Report:
    def __init__(self, answers: Mapping[str, str] | None = None) -> None:
        self.answers = dict(answers or {})
        self.faults: list[Fault] = []
        self.notes: list[Fault] = []
        self.defaults: dict[str, str] = {}
        """Settings from a mapping, which count only where no sheet and no answer gives them."""
        self.implied: dict[str, str] = {}
        """Settings that a file in use implies. They count where `defaults` would."""
        self.tables: list[TableAsRead] = []
        self.series: dict[str, SeriesAsRead] = {}
        """By the title of their grid."""
        self.quantities: dict[str, float] = {}
        """By job. A problem keeps them only where its jobs have routes."""
        self.planned_starts: PlannedStarts | None = None
        """The plant's own plan, where a column of the orders or their steps gives it."""
        self.other_jobs: list[str] | None = None
        """Given where the files hold only a part of the orders. `after` may name these, and no flaws are looked for."""
        self._asked: set[str] = set()

    def fault(self, where: str, what: str, remedy: str = "", question: Question | None = None) -> None:
        """A question is listed once, however many cells raise it."""
        if question and question.key in self._asked:
            return
        self._asked |= {question.key} if question else set()
        self.faults.append(Fault(where, what, remedy, question))

    def note(self, where: str, what: str, remedy: str = "", question: Question | None = None) -> None:
        self.notes.append(Fault(where, what, remedy, question))

    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        """Record what goes wrong within, and carry on after it."""
        try:
            yield
        except UnreadableError as error:
            self.fault(where, error.what, error.remedy, error.question)
        except InputError as error:
            for fault in error.faults:
                self.fault(fault.where, fault.what, fault.remedy, fault.question)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))
