from lotwright.core.testing import Conformance


class TestMixedLots(Conformance):
    problem = "mixed-lots"


class TestProcessPlan(Conformance):
    problem = "process-plan"


class TestOrderLoading(Conformance):
    problem = "order-loading"


class TestFamilySetups(Conformance):
    problem = "family-setups"


class TestCrashing(Conformance):
    problem = "crashing"
