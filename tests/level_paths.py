"""Settings that send a small search by levels down each of its paths, and a record of its steps."""

from collections import Counter
from typing import NamedTuple

from orbits import hands_over_at

from enspace.search.by_levels import LevelSearch
from enspace.symmetry import hand_over
from enspace.symmetry.closing import OrbitClosing
from enspace.symmetry.engine import LevelEngine


class Path(NamedTuple):
    settings: dict
    # The steps that a classification and a count must show between them, and those they must not.
    taken: set
    avoided: frozenset = frozenset()


POLICY = "enspace.symmetry.hand_over.policy_for"
ALWAYS_PAYS = {"enspace.tuning.CLOSING_BRANCH_SHARE": 10**9}
BY_CLASSES = "enspace.search.by_levels.counts_by_classes"
SMALL_BATCHES = {
    "enspace.tuning.FIRST_BATCH_CLASSES": 3,
    "enspace.tuning.BATCH_STEPS": 20_000,
}

PATHS = {
    "usual": Path({POLICY: hand_over.policy_for}, set()),
    "levels": Path(
        {BY_CLASSES: lambda *_: False}, {"extend", "name", "report", "weights"}, {"try", "close"}
    ),
    "by classes": Path(
        {BY_CLASSES: lambda engine, _: bool(engine.action) and not engine.query.rank_mask},
        {"extend", "name"},
        {"weights"},
    ),
    "at once": Path({POLICY: hands_over_at(0)}, {"plain"}, {"extend", "orbit branches"}),
    "first level": Path(
        {POLICY: hands_over_at(1)}, {"close", "plain"}, {"orbit branches", ("extend", 2)}
    ),
    "second level": Path({POLICY: hands_over_at(2)}, {("close", 2), "plain"}, {("close", 1)}),
    "trials": Path(
        {POLICY: hands_over_at(1, tries=True), "enspace.tuning.HAND_OVER_TRIAL_STEPS": 60_000},
        {"quick trial", "failed trial"},
    ),
    "closing the root": Path(
        {POLICY: hands_over_at(0, closes=True)} | ALWAYS_PAYS,
        {"orbit branches", "weigh"},
        {"extend"},
    ),
    "closing few": Path(
        {POLICY: hands_over_at(1, closes=True)} | ALWAYS_PAYS,
        {"close", "orbit branches", "weigh"},
    ),
    "deepest first": Path(
        {"enspace.tuning.STEPS_BEFORE_DEEP_BATCHES": 0, "enspace.tuning.STEPS_PER_DEEP_STEP": 2}
        | SMALL_BATCHES,
        {"deep"},
    ),
}


def record_steps(monkeypatch):
    """Counts steps by kind, and a batch's also by kind and level."""
    taken = Counter()

    def watch(owner, name, kinds):
        method = getattr(owner, name)

        def watched(self, *arguments):
            result = method(self, *arguments)
            taken.update(kinds(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    def of_task(_, goal, unit, *rest):
        task = unit.frame
        marks = {"weights": task.weights, "whole level": task.policy.is_whole_level}
        return [task.action, (task.action, task.dim), *filter(marks.get, marks)]

    watch(LevelEngine, "_run_task", of_task)
    watch(
        LevelEngine, "_try", lambda result, *_: ["quick trial" if result.named else "failed trial"]
    )
    watch(
        OrbitClosing,
        "advance",
        lambda _, goal, unit, *rest: ["orbit branches" if unit.frame.branches else "plain"],
    )
    watch(OrbitClosing, "_weigh", lambda *_: ["weigh"])
    watch(LevelSearch, "_deal", lambda result: ["deep"] * result[2])
    return taken
