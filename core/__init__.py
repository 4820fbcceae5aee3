"""Lotwright's public names. SCIP helpers are in `lotwright.core.scip`."""

from lotwright.core._compiled import compile_kernels, compiled, kernel
from lotwright.core._describe import describe
from lotwright.core._errors import InputError, LotwrightError, PluginError
from lotwright.core._export import export
from lotwright.core._files.plain import json_text
from lotwright.core._hooks import hookimpl
from lotwright.core._html import html_page
from lotwright.core._loading import example, generate, load
from lotwright.core._numbers import TOLERANCE, exceeds, format_number
from lotwright.core._problem import Problem
from lotwright.core._protocol import (
    Evaluation,
    Example,
    Method,
    ProblemType,
    Reporter,
    Rolling,
    ScipPlugin,
    Window,
    lazy,
)
from lotwright.core._registry import PluginInfo, Registry
from lotwright.core._result import Progress, Result
from lotwright.core._rules import Job, Rule
from lotwright.core._saving import check_output, render, save
from lotwright.core._scaffold import new_plugin
from lotwright.core._sections import Bar, Cell, Curves, Gantt, Loads, Section, Table
from lotwright.core._sheets.writing import csv_bytes, workbook_bytes
from lotwright.core._solving.api import check, solve
from lotwright.core._solving.context import Context
from lotwright.core._solving.roll import roll
from lotwright.core._tables.declare import Column, Mistake, Rows
from lotwright.core._tables.lookup import RowIndex
from lotwright.core._whatif import Scenario, Study, compare, sweep

__all__ = [
    "TOLERANCE",
    "Bar",
    "Cell",
    "Column",
    "Context",
    "Curves",
    "Evaluation",
    "Example",
    "Gantt",
    "InputError",
    "Job",
    "Loads",
    "LotwrightError",
    "Method",
    "Mistake",
    "PluginError",
    "PluginInfo",
    "Problem",
    "ProblemType",
    "Progress",
    "Registry",
    "Reporter",
    "Result",
    "Rolling",
    "RowIndex",
    "Rows",
    "Rule",
    "Scenario",
    "ScipPlugin",
    "Section",
    "Study",
    "Table",
    "Window",
    "check",
    "check_output",
    "compare",
    "compile_kernels",
    "compiled",
    "csv_bytes",
    "describe",
    "example",
    "exceeds",
    "export",
    "format_number",
    "generate",
    "hookimpl",
    "html_page",
    "json_text",
    "kernel",
    "lazy",
    "load",
    "new_plugin",
    "render",
    "roll",
    "save",
    "solve",
    "sweep",
    "workbook_bytes",
]
