import os
import subprocess
import sys

HELPER = """
from lotwright.core import kernel

@kernel
def scaled(number):
    return {factor} * number
"""
PROGRAM = """
import sys
from types import SimpleNamespace

from helper import scaled
from lotwright.core import compile_kernels, compiled, kernel

@kernel
def total(count):
    result = 0
    for number in range(count):
        result += scaled(number)
    return result

def warm_up():
    compiled(total)(1)

def main():
    context = SimpleNamespace(stopped=False)
    print(total(4), "numba" in sys.modules, compile_kernels(warm_up, context, wait=False), end=" ")
    compile_kernels(warm_up, context, wait=True)
    print(compiled(total)(4), bool(compiled(total).stats.cache_hits))
"""


def test_kernels_are_compiled_aside_cached_and_renewed_when_a_callee_changes(tmp_path):
    code = tmp_path / "code"
    code.mkdir()
    (code / "program.py").write_text(PROGRAM)
    environment = {"PYTHONPATH": str(code), "LOTWRIGHT_CACHE": str(tmp_path / "cache")}
    environment = {**os.environ, **environment, "PYTHONDONTWRITEBYTECODE": "1"}

    def run():
        command = [sys.executable, "-c", "import program; program.main()"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    (code / "helper.py").write_text(HELPER.format(factor=2))
    assert run() == "12 False False 12 True"
    assert run() == "12 False True 12 True"
    (code / "helper.py").write_text(HELPER.format(factor=10))
    assert run() == "60 False False 60 True"
    assert sorted(path.name for path in code.iterdir()) == ["helper.py", "program.py"]
