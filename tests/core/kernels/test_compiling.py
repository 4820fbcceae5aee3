import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from lotwright.core import KernelSwitch, compiled, kernel
from lotwright.core._kernels import cache, compiling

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


@pytest.mark.slow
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


PLUGIN = """
from lotwright.core import KernelSwitch, Method, compiled, hookimpl, kernel

@kernel
def doubled(rounds):
    return 2 * rounds

def warm_up():
    compiled(doubled)(1)

def method(problem, options, context):
    switch = KernelSwitch(warm_up)
    plain = next(switch.slices(context, doubled))
    switch.ready(context, wait=True)
    print(plain, switch.call(context, doubled, 4), bool(compiled(doubled).stats.cache_hits))

@hookimpl
def lotwright_methods():
    warm_ups = [f"{__name__}:warm_up"]
    yield Method(name="mine", problem="crashing", description="", solve=method, warm_ups=warm_ups)

if __name__ == "__main__":
    print(compiled(doubled)(5))
"""


@pytest.mark.slow
def test_a_plugin_files_kernels_are_compiled_aside_and_the_file_still_runs_as_a_script(tmp_path):
    (file := tmp_path / "mine.py").write_text(PLUGIN)
    environment = {**os.environ, "LOTWRIGHT_CACHE": str(tmp_path / "cache")}

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)
        return (done.stdout + done.stderr).decode()

    solve = ["-m", "lotwright.cli", "solve", "--example", "crashing", "-m", "mine"]
    assert "2 8 True" in run(*solve, "--plugin", file)
    assert run(file).strip() == "10"


def test_kernels_are_not_compiled_for_little_work_and_their_slices_grow():
    rounds, context = [], SimpleNamespace(stopped=False, seconds_left=60.0)
    switch = KernelSwitch(lambda: pytest.fail("compiled"), plain_seconds=1e9)
    for _ in switch.slices(context, rounds.append):
        context.stopped = len(rounds) == 12
    assert rounds[0] == 1 < max(rounds)


def test_the_cache_is_for_the_processor_and_what_is_long_unused_is_pruned(tmp_path, monkeypatch):
    def folder(host, processor):
        monkeypatch.setattr("platform.node", lambda: host)
        monkeypatch.setattr(cache, "_processor", lambda: processor)
        return find()

    find = cache.kernel_folder.__wrapped__
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    old, own = folder("a", "old"), folder("a", "new")
    assert old != own == folder("b", "new")
    for name in ("used", "unused"):
        (own / name).mkdir()
    for path in (old, own / "unused"):
        os.utime(path, (0, 0))
    monkeypatch.setattr(cache, "kernel_folder", lambda: own)
    cache.prune()
    assert sorted(tmp_path.glob("kernels/**/*")) == [own, own / "used"]


def test_kernels_compile_without_numbas_private_option(monkeypatch):
    given = {}
    numba = SimpleNamespace(njit=lambda **options: given.update(options) or (lambda f: f))
    modules = {"numba": numba, "numba.core.cpu": SimpleNamespace(CPUTargetOptions=object)}
    monkeypatch.setattr(compiling, "import_module", modules.get)
    monkeypatch.setattr(compiling, "_twins", {})
    assert compiling.compiled(eval("lambda: 7"), allocates=False)() == 7
    assert given["nogil"] and "_nrt" not in given


@kernel
def field_of(pair, index):
    return pair[index]


@kernel
def both_fields(pair):
    return field_of(pair, 0) + len(field_of(pair, 1))


@pytest.mark.slow
def test_a_callee_that_needs_its_constant_still_gets_it():
    assert compiled(both_fields)((2.5, (1, 2))) == 4.5
