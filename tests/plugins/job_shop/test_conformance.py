from importlib.util import find_spec

from lotwright.core.testing import Conformance


class TestJobShop(Conformance):
    problem = "job-shop"
    seeds = range(2)
    optima = {"print-room": 177.5}  # noqa: RUF012

    @property
    def _methods(self):
        return [name for name in super()._methods if name != "cp-sat" or find_spec("ortools")]
