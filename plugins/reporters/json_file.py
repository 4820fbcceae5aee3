"""The result as JSON."""

from lotwright.core import Result, json_text


def render(result: Result) -> str:
    return json_text(result.to_json())
