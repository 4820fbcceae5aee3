from lotwright.core.testing import Conformance


class TestLotSizing(Conformance):
    problem = "lot-sizing"
    seeds = range(2)
