"""Runs steps on a function's sets, so that a deadline or Ctrl-C can end any of them.

A small function's sets are tables, and its steps run in the calling thread. A wide one needs
decision diagrams, so its steps go to a helper process.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar, cast

from enspace import limits, tuning
from enspace.errors import InputError, OutOfTimeError, quoted
from enspace.jobs.deadline import GRACE_SECONDS, Deadline
from enspace.logic.definitions import Function, Sets

if TYPE_CHECKING:
    from enspace.logic.helper_process import HelperProcess

Result = TypeVar("Result")


class TooManyNodesError(InputError):
    pass


class Buildable(Protocol):
    """Plain data, from which the first argument of a step is built."""

    def build(self) -> Any: ...

    def portable(self) -> Buildable: ...


class _Module(NamedTuple):
    """A subject that the helper builds by importing it."""

    name: str

    def build(self) -> ModuleType:
        return import_module(self.name)

    def portable(self) -> _Module:
        return self


class Executor:
    def __init__(self, seconds: float | None = None) -> None:
        self.deadline = Deadline(seconds, GRACE_SECONDS)
        self._latest: tuple[Function, Sets] | None = None
        self._helper: HelperProcess | None = None
        self._nodes = min(tuning.FIRST_DIAGRAM_NODES, limits.DIAGRAM_NODES)

    def __enter__(self) -> Executor:
        return self

    def __exit__(self, *_: object) -> None:
        self.release_helper()

    def run(
        self, step: Callable[..., Result], function: Function, *arguments: Any, wide: bool = False
    ) -> Result:
        """`step(sets, *arguments)`, or an `OutOfTimeError`. What goes in and out must pickle.

        A `wide` step may need diagrams, however small the function is.
        """
        self._check_time()
        definition = function.definition
        if wide or not definition.is_small():
            name = function.name
            result, overlaps = self.run_in_helper(_with_overlaps, definition, name, step, arguments)
        else:
            if self._latest is None or self._latest[0] is not function:
                self._latest = function, definition.build()
            result, overlaps = _with_overlaps(self._latest[1], step, arguments)
        if overlaps:
            definition.mention_overlap()
        return cast(Result, result)

    def run_in_helper(
        self, step: Callable[..., Result], subject: Buildable, output: str, *arguments: Any
    ) -> Result:
        """`step(subject.build(), *arguments)`. The name of the `output` is for error messages."""
        from enspace.logic.helper_process import OutOfNodesError

        self._check_time()
        while True:
            helper = self._usable_helper()
            try:
                return helper.ask(step, subject, arguments, self.deadline)
            except OutOfNodesError:
                helper.kill()
                if self._nodes >= limits.DIAGRAM_NODES:
                    raise TooManyNodesError(
                        f"output {quoted(output)} needs decision diagrams past the limit "
                        f"of {limits.DIAGRAM_NODES:,} nodes; split it into simpler functions"
                    ) from None
                self._nodes = limits.DIAGRAM_NODES

    def wait_until_ready_for(self, step: Callable[..., object], *functions: Function) -> None:
        """Call this before a step with a time of its own, which a slow start would use up.

        The start includes importing the step's module, which can take longer than the step.
        """
        if not all(function.definition.is_small() for function in functions):
            with suppress(OutOfTimeError):
                self.run_in_helper(_do_nothing, _Module(step.__module__), functions[0].name)

    def release_helper(self) -> None:
        """A helper of the first size waits for the next executor. A large one frees its memory."""
        helper, self._helper = self._helper, None
        if (
            helper is not None
            and self._nodes == tuning.FIRST_DIAGRAM_NODES
            and self.deadline.seconds_left() > 0
        ):
            helper.keep_for_later()
        elif helper is not None:
            helper.kill()

    def _usable_helper(self) -> HelperProcess:
        from enspace.logic.helper_process import HelperProcess

        if self._helper is None or not self._helper.is_usable:
            self._helper = HelperProcess.with_room_for(self._nodes)
        return self._helper

    def _check_time(self) -> None:
        if self.deadline.seconds_left() <= 0:
            raise OutOfTimeError


def _do_nothing(_: object) -> None:
    return


def _with_overlaps(
    sets: Sets, step: Callable[..., Result], arguments: tuple[Any, ...]
) -> tuple[Result, bool]:
    return step(sets, *arguments), sets.overlaps
