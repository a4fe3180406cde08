"""How a search is run: its threads, deadline, progress and checkpoint."""

from __future__ import annotations

import math
import numbers
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, TypedDict

from enspace import limits
from enspace._version import __version__
from enspace.algebra.field import whole_number
from enspace.algebra.named_groups import NAMED_GROUPS
from enspace.errors import InputError, quoted
from enspace.jobs.deadline import Deadline
from enspace.jobs.progress import Progress as Progress  # Older pickles look for it here.
from enspace.jobs.state import State
from enspace.jobs.stats import Stats

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

if TYPE_CHECKING:
    from enspace.jobs.checkpoint import Checkpoint, Output
    from enspace.jobs.workers import Workers

REPORT_SECONDS = 0.1
SYMMETRY_WORDS = ("auto", "off", *NAMED_GROUPS)


class Options(TypedDict, total=False):
    threads: int | None
    timeout: float | None
    progress: Callable[[Progress], object] | bool | None
    checkpoint: str | os.PathLike[str] | None
    shard: tuple[int, int] | None
    client: Any
    symmetry: Any


class Control:
    def __init__(
        self,
        threads: int | None = None,
        timeout: float | None = None,
        progress: Callable[[Progress], object] | bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        shard: tuple[int, int] | None = None,
        client: Any = None,
        symmetry: Any = "auto",
    ) -> None:
        self.threads, self.timeout, self.progress = threads, timeout, progress
        self.checkpoint, self.shard, self.client = checkpoint, shard, client
        self.symmetry = symmetry
        self._check()

    def unsharded(self) -> Control:
        return Control(**vars(self) | {"shard": None})

    def cut(self) -> str:
        """Names the use of symmetry, on which the shards of one search must agree."""
        if isinstance(self.symmetry, str):
            return self.symmetry
        import hashlib
        import json

        generators = getattr(self.symmetry, "generators", self.symmetry)
        text = json.dumps(
            generators, default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x)
        )
        return hashlib.sha256(text.encode()).hexdigest()

    def _check(self) -> None:
        if isinstance(self.symmetry, str) and self.symmetry not in SYMMETRY_WORDS:
            raise InputError(
                f"there is no symmetry {quoted(self.symmetry)}; give {', '.join(SYMMETRY_WORDS)}, "
                "a Group or matrices"
            )
        if self.threads is not None:
            threads = whole_number(self.threads, "the number of threads", 1)
            limits.enforce(threads, limits.THREADS, "the number of threads", "ask for fewer")
        if self.timeout is not None and not (
            isinstance(self.timeout, numbers.Real) and self.timeout >= 0
        ):
            raise InputError(f"the timeout must be seconds, 0 or more, not {quoted(self.timeout)}")
        if not (callable(self.progress) or isinstance(self.progress, bool | None)):
            raise InputError("progress must be True for a bar, or a function of each Progress")
        if self.shard is not None:
            if not isinstance(self.shard, tuple | list) or len(self.shard) != 2:
                raise InputError(f"a shard is (index, count), not {quoted(self.shard)}")
            index, count = (whole_number(n, "a shard's number") for n in self.shard)
            limits.enforce(count, limits.SHARDS, "the number of shards", "ask for fewer")
            if index >= count:
                raise InputError(f"there is no shard {index}/{count}; they are numbered from 0")


DEFAULT_CONTROL = Control()


class Job:
    """One call or command, which may run several searches under one deadline and checkpoint.

    `question` describes the input and what is asked. It is only called when needed.
    `listings` is the number of searches whose spaces the job hands out.
    """

    def __init__(
        self,
        control: Control,
        question: Callable[[], str],
        output: Output | None = None,
        listings: int = 0,
    ) -> None:
        self.control = control
        self._question = question
        self.deadline = Deadline(control.timeout)
        self._workers: Workers | None = None
        self.listener = control.progress if callable(control.progress) else None
        self._clear_bar: Callable[[], None] | None = None
        self._next_report = 0.0
        self._told_bounds: tuple[int | None, int | None] = None, None
        # Set before each of several searches that may be equal, to keep their records apart.
        self.scope = ""
        # Lowered by a slow consumer, so that a slice's results never take it long.
        self.most_work = sys.maxsize
        self._pace = (0.0, math.inf)
        # How the job uses symmetry, and whether any of its searches has.
        self.symmetry, self.is_symmetric = control.cut(), False
        # Whether a set's condition may have shown a group, which cuts shards in its own way.
        self.has_condition = False
        self.stats = Stats()
        self.checkpoint: Checkpoint | None = None
        if control.checkpoint is not None:
            from enspace.jobs.checkpoint import Checkpoint

            self.checkpoint = Checkpoint(
                control.checkpoint, self.fingerprint, control.shard, output, listings, self.symmetry
            )
            if control.shard is not None:
                self.symmetry, self.is_symmetric = self.checkpoint.symmetry

    def __enter__(self) -> Job:
        if self.control.progress is True:
            from enspace.jobs.bars import new_bar

            self.listener = bar = new_bar()
            self._clear_bar = bar.clear
        return self

    def __exit__(self, *_: object) -> None:
        if self._clear_bar is not None:
            self._clear_bar()
        if self._workers is not None:
            self._workers.close()
        if self.checkpoint is not None:
            self.checkpoint.close()

    @property
    def fingerprint(self) -> str:
        import hashlib

        return hashlib.sha256(self._question().encode()).hexdigest()

    @property
    def release(self) -> str:
        """The release whose cut this job's shard follows."""
        return __version__ if self.checkpoint is None else self.checkpoint.release

    @property
    def is_old_shard(self) -> bool:
        return self.control.shard is not None and self.release != __version__

    @property
    def workers(self) -> Workers:
        if self._workers is None:
            self._workers = _start_workers(self)
        return self._workers

    @property
    def threads(self) -> int:
        """The threads of this machine that the job may use."""
        from enspace.jobs.workers import usable_cores

        return self.control.threads or usable_cores()

    @property
    def worker_count(self) -> int:
        """The workers so far."""
        return 1 if self._workers is None else max(1, self._workers.count())

    def watching(self) -> AbstractContextManager[None]:
        """Let Ctrl-C, or an `OutOfTimeError` soon after the deadline, end this thread's algebra."""
        return self.deadline.watching()

    @contextmanager
    def reporting(self, translate: Callable[[Progress], Progress]) -> Iterator[None]:
        """For a part of the job whose progress means something else to the user."""
        outer = self.listener
        self.listener = outer and (lambda progress: outer(translate(progress)))
        try:
            yield
        finally:
            self.listener = outer

    def tell(self, progress: Progress) -> None:
        """New bounds are told at once, since a long step may follow them."""
        now, bounds = time.monotonic(), (progress.lower_bound, progress.upper_bound)
        if self.listener is not None and (now >= self._next_report or bounds != self._told_bounds):
            self._next_report, self._told_bounds = now + REPORT_SECONDS, bounds
            self.listener(progress)

    def mark_symmetric(self) -> None:
        self.is_symmetric = True
        if self.checkpoint is not None:
            self.checkpoint.symmetry = self.symmetry, True

    def seconds_left(self) -> float:
        return self.deadline.seconds_left()

    def expired(self) -> bool:
        return self.seconds_left() <= 0

    def recall(self, key: str) -> Any:
        """What was last committed under a key, in this run or an earlier one."""
        return None if self.checkpoint is None else self.checkpoint.recall(self.scope + key)

    def commit(self, key: str, record: Callable[[], Any]) -> None:
        """Note a consistent state. `record` makes its JSON form, if it comes to be saved."""
        if self.checkpoint is not None:
            self.checkpoint.commit(self.scope + key, record)

    def report(self, make: Callable[..., Progress], state: State, found: int | None = None) -> None:
        """`found` is the tally's total unless it is given."""
        if self.listener is None:
            return
        now, is_over = time.monotonic(), state.is_over
        if now < self._next_report and not is_over:
            return
        self._next_report = now + REPORT_SECONDS
        done = min(1.0, max(0.0, 1 - state.share_left))
        since, done_then = self._pace
        left = 0.0 if is_over else None
        if done < done_then:
            self._pace = (now, done)
        elif done > done_then:
            left = (1 - done) * (now - since) / (done - done_then)
        if is_over:
            self._pace = (0.0, math.inf)
        found = int(sum(state.tally.values())) if found is None else found
        self.listener(make(done, found, left, level=state.levels and state.levels.current))


def _start_workers(job: Job) -> Workers:
    """Imported late, since most searches end before they need any."""
    if job.control.client is not None:
        from enspace.jobs.cluster import Cluster

        return Cluster(job.control.client)
    from enspace.jobs.workers import Threads

    return Threads(job.threads)
