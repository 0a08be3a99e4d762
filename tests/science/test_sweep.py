"""The one sweep, on points whose estimates are known."""

import numpy as np

from cyclic_dash.studies.study import PENDING, Estimate
from cyclic_dash.studies.sweep import Simulation, answer_of, measured, sweep


class Counter:
    """An ensemble of one batch, which takes a step at each turn."""

    def __init__(self, goal):
        self.goal, self.steps = goal, 0

    def progress(self):
        return np.array([self.steps / self.goal])

    def advance(self, batch):
        self.steps += 1

    def estimate(self):
        return Estimate(self.steps, status="done" if self.steps == self.goal else "running")


def counted(goal, note=""):
    return Simulation(Counter(goal), Counter.estimate, out_of_budget=note)


def test_calculated_and_simulated_points_keep_their_order_and_only_the_last_answer_is_final():
    lists = sweep([3, -1, 5], lambda k: counted(k) if k > 0 else [PENDING, Estimate(k)])
    answers = [answer_of(found, measured(found, "count"), {}) for found in lists]
    assert answers[-1].summary["count"] == [3, -1, 5]
    assert [each.status for each in answers] == ["running"] * (len(answers) - 1) + ["done"]
    assert [each.progress for each in answers] == sorted(each.progress for each in answers)


def test_a_later_group_waits_for_the_earlier():
    lists = list(sweep([4, 2], counted, at_once=1))
    assert all(first.status == "done" or second == PENDING for first, second in lists)


def test_the_points_share_one_budget_and_keep_what_they_have(monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_MAX_EVENTS", "10")
    *_, found = sweep([2, 100], lambda goal: counted(goal, "Spent."))
    answer = answer_of(found, measured(found, "count"), {})
    assert (answer.summary["count"], answer.status, answer.notes) == ([2, 9], "budget", ("Spent.",))
