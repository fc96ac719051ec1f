"""The explanations as a planner reads them. The words for each group of rules have a file of their own."""

from rhfsp_core.report.reasons.lateness import lateness_alone, why_late
from rhfsp_core.report.reasons.operation import OperationInWords
from rhfsp_core.report.reasons.subject import Explanation, step_name

__all__ = ["Explanation", "OperationInWords", "lateness_alone", "step_name", "why_late"]
