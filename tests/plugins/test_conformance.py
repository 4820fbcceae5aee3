from lotwright.core.testing import Conformance


class TestMixedLots(Conformance):
    problem = "mixed-lots"
    seeds = range(2)


class TestProcessPlan(Conformance):
    problem = "process-plan"
    seeds = range(2)


class TestOrderLoading(Conformance):
    problem = "order-loading"
    seeds = range(2)


class TestFamilySetups(Conformance):
    problem = "family-setups"
    seeds = range(2)


class TestCrashing(Conformance):
    problem = "crashing"
    seeds = range(2)
