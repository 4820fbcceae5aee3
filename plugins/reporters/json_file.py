"""The result as JSON."""

from lotwright.core import Result, json_text


def render(result: Result) -> str:
    """Give the result as `--json` prints it."""
    return json_text(result.to_json())
