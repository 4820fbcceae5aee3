"""Lotwright's public names. SCIP helpers are in `lotwright.core.scip`."""

from lotwright.core._contract.clock import Clock
from lotwright.core._contract.constraints import (
    Constraint,
    Decision,
    Decisions,
    LinearRequirement,
    Requirement,
)
from lotwright.core._contract.declare import Column, Mistake, Rows
from lotwright.core._contract.errors import InputError, LotwrightError, PluginError
from lotwright.core._contract.hooks import hookimpl
from lotwright.core._contract.json_values import json_text
from lotwright.core._contract.numbers import TOLERANCE, exceeds, format_number
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import (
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
from lotwright.core._contract.result import Progress, Result
from lotwright.core._contract.rules import Job, JobQueue, Rule
from lotwright.core._contract.sections import (
    Bar,
    Cell,
    Curves,
    Figure,
    Gantt,
    Loads,
    Section,
    Table,
)
from lotwright.core._contract.words import listed
from lotwright.core._io.sheets.writing import csv_bytes, workbook_bytes
from lotwright.core._kernels.background import compile_kernels, precompile
from lotwright.core._kernels.compiling import compiled, kernel
from lotwright.core._kernels.randomness import uniform
from lotwright.core._kernels.switch import KernelSwitch
from lotwright.core._registry.describe import describe
from lotwright.core._registry.loading import example, generate, load
from lotwright.core._registry.registry import PluginInfo, Registry
from lotwright.core._registry.saving import check_output, render, save
from lotwright.core._registry.scaffold import new_plugin
from lotwright.core._report.html import html_page
from lotwright.core._report.text import text_table
from lotwright.core._report.words import format_cell, verdict
from lotwright.core._solving.api import check, solve
from lotwright.core._solving.context import Context, current_context
from lotwright.core._solving.export import export
from lotwright.core._solving.roll import roll
from lotwright.core._solving.stages import Stage
from lotwright.core._studies import Scenario, Study, compare, sweep
from lotwright.core._tables.changeovers import Changeovers
from lotwright.core._tables.lookup import RowIndex

__version__ = "0.2.0"

__all__ = [
    "TOLERANCE",
    "Bar",
    "Cell",
    "Changeovers",
    "Clock",
    "Column",
    "Constraint",
    "Context",
    "Curves",
    "Decision",
    "Decisions",
    "Evaluation",
    "Example",
    "Figure",
    "Gantt",
    "InputError",
    "Job",
    "JobQueue",
    "KernelSwitch",
    "LinearRequirement",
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
    "Requirement",
    "Result",
    "Rolling",
    "RowIndex",
    "Rows",
    "Rule",
    "Scenario",
    "ScipPlugin",
    "Section",
    "Stage",
    "Study",
    "Table",
    "Window",
    "check",
    "check_output",
    "compare",
    "compile_kernels",
    "compiled",
    "csv_bytes",
    "current_context",
    "describe",
    "example",
    "exceeds",
    "export",
    "format_cell",
    "format_number",
    "generate",
    "hookimpl",
    "html_page",
    "json_text",
    "kernel",
    "lazy",
    "listed",
    "load",
    "new_plugin",
    "precompile",
    "render",
    "roll",
    "save",
    "solve",
    "sweep",
    "text_table",
    "uniform",
    "verdict",
    "workbook_bytes",
]
