import time


def column(study, name):
    return [getattr(scenario, name) for scenario in study.scenarios]


def wait_for(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up, "It never happened."
        time.sleep(0.02)
