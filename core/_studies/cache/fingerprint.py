"""A digest of all that can change a trial's result, which is the same in every process.

Pickles will not do: they name an importable function without its code, and their bytes differ from
run to run. Where something cannot be read, the digest is random, and so nothing is reused.
"""

import copyreg
import dis
import hashlib
from collections import ChainMap
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from secrets import token_hex
from types import CodeType, FunctionType, ModuleType

from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import ScipPlugin, _Lazy
from lotwright.core._studies.cache.sources import Code, is_users_own
from lotwright.core._studies.definition.trial import Trial

_PLAIN = frozenset({str, int, float, bool, bytes, complex, type(None), type(...)})
# What Python and attrs write into a class follows from the rest of it.
_DERIVED = ("__attrs_props__", "__dict__", "__weakref__", "__hash__", "__slotnames__", "_abc_impl")


class Fingerprints:
    def __init__(self) -> None:
        self.code = Code()
        self._known: MutableMapping[int, tuple[object, str]] = {}

    def of_trials(self, trials: Sequence[Trial], problem: Problem) -> list[str]:
        registry = problem.registry
        helpers = [each for each in registry._all(ScipPlugin) if each.problem == problem.name]
        self.code.add("lotwright.core")
        shared = self.of((problem.kind, registry.methods(problem.name), registry.rules(), helpers))
        self.of([trial.document for trial in trials])
        common, own = self._known, []
        for trial in trials:
            # A digest made inside one trial's cycle says too little to serve another trial.
            self._known = ChainMap({}, common)
            own.append(self.of(trial))
        files = sorted(source for _, source in self.code.files.values())
        code = self.of((sorted(self.code.packages.items()), files, version("pyscipopt")))
        return [self.of((shared, code, each))[:32] for each in own]

    def of(self, value: object) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._known:
            # Holding the value keeps its id its own, and the placeholder ends cycles.
            self._known[id(value)] = (value, "cycle")
            try:
                text = ",".join(map(self.of, self._parts(value)))
            except Exception:
                text = token_hex()
            digest = hashlib.sha256(f"{type(value).__name__}({text})".encode()).hexdigest()
            self._known[id(value)] = (value, digest)
        return self._known[id(value)][1]

    def _parts(self, value: object) -> Iterator[object]:
        if type(value) in (list, tuple):
            yield from value  # type: ignore[misc]
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self.of, value))
        elif isinstance(value, Mapping) and type(value).__module__ == "builtins":
            for pair in value.items():
                yield from pair
        elif isinstance(value, ModuleType):
            self.code.add(value.__name__)
            yield value.__name__
        elif isinstance(value, _Lazy):
            self.code.add(value.target.partition(":")[0])
            yield value.target
        elif isinstance(value, FunctionType | type):
            yield from self._definition(value)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, value.co_names, value.co_exceptiontable)
        elif isinstance(value, property):
            yield value.fget
        else:
            yield from self._state(value)

    def _definition(self, value: FunctionType | type) -> Iterator[object]:
        module = value.__module__ or "__main__"
        self.code.add(module)
        yield value.__qualname__
        if isinstance(value, FunctionType):
            yield from (value.__defaults__, value.__kwdefaults__)
            for cell in value.__closure__ or ():
                with suppress(ValueError):
                    yield cell.cell_contents
        if not is_users_own(module):
            yield module
        elif isinstance(value, type):
            yield value.__bases__
            yield {name: each for name, each in vars(value).items() if name not in _DERIVED}
        else:
            yield value.__code__
            yield from self._names_used(value.__code__, value.__globals__)

    def _names_used(self, code: CodeType, names: Mapping[str, object]) -> Iterator[object]:
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield names.get(step.argval)
            elif step.opname == "IMPORT_NAME" and step.argval and is_users_own(step.argval):
                self.code.add(step.argval)
            elif isinstance(step.argval, CodeType):
                yield from self._names_used(step.argval, names)

    def _state(self, value: object) -> Iterator[object]:
        """Any other object, by what pickling would keep of it."""
        if type(value).__module__ in ("builtins", "functools") and hasattr(value, "__wrapped__"):
            yield value.__wrapped__
        elif type(value).__module__ == "_thread":
            yield "a lock"
        else:
            reduce = copyreg.dispatch_table.get(type(value))
            reduced = reduce(value) if reduce else value.__reduce_ex__(4)
            yield from (list(each) if isinstance(each, Iterator) else each for each in reduced)
