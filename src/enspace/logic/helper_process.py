"""The process in which decision diagrams are built.

OxiDD cannot be interrupted, and aborts if memory runs out. In a process of its own it can be killed
at a deadline, and its death is only an error. The process is a new interpreter that imports enspace
alone, so it starts alike on every system, and from any script, notebook or worker of a pool.
Questions and answers are pickles on its standard input and output.
"""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn, TypeVar

from enspace.errors import OutOfTimeError
from enspace.jobs.deadline import Deadline, interrupt, is_interrupted

Result = TypeVar("Result")

# The caller's search path replaces the helper's, which would begin with the current folder.
PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; import {0}; {0}.serve(int(sys.argv[1]))"
_INTERRUPT = "interrupt"

# Starting an interpreter takes longer than most functions do, so one idle helper is kept.
_idle: list[HelperProcess] = []


class OutOfNodesError(Exception):
    pass


class HelperProcess:
    """Keeps what it built from the latest subject of each type, for the next question."""

    def __init__(self, nodes: int) -> None:
        self._nodes, self._owner, self.is_usable = nodes, os.getpid(), True
        self._is_ready = self._knows_of_interrupt = False
        self._subjects: dict[type, Any] = {}
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._sending = threading.Lock()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", PROGRAM.format(__name__), str(nodes), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C is for the caller. Each system ignores the option that is for the others.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except BlockingIOError as error:
            raise MemoryError("the system allows no more processes") from error
        assert self._process.stdin is not None and self._process.stdout is not None
        self._input, self._output = self._process.stdin, self._process.stdout
        self._begin_exchange(None)

    @classmethod
    def with_room_for(cls, nodes: int) -> HelperProcess:
        with suppress(IndexError):
            if (helper := _idle.pop()).suits(nodes):
                return helper
            helper.kill()
        return cls(nodes)

    def suits(self, nodes: int) -> bool:
        return (self._nodes, self._owner) == (nodes, os.getpid()) and self._process.poll() is None

    def ask(
        self, step: Callable[..., Result], subject: Any, arguments: Any, deadline: Deadline
    ) -> Result:
        """`step(subject.build(), *arguments)`. If that is cut short, the helper is killed."""
        self._wait_until_ready(deadline)
        try:
            kind = type(subject)
            is_new, self._subjects[kind] = self._subjects.get(kind) is not subject, subject
            sent = subject.portable() if is_new else None
            self._begin_exchange(_pickled((step, kind.__name__, sent, arguments)))
            answer: Result = self._wait(deadline)
        except BaseException:
            self.kill()
            raise
        if isinstance(answer, Exception):
            raise answer
        return answer

    def keep_for_later(self) -> None:
        if _idle or not (self.is_usable and self._is_ready):
            self.kill()
        else:
            self._subjects.clear()
            _idle.append(self)

    def kill(self) -> None:
        self.is_usable = False
        # A forked child inherits this object, but the helper is still its parent's.
        if self._owner != os.getpid():
            return
        self._process.kill()
        self._process.wait()
        with suppress(RuntimeError):
            self._exchange.join()
        self._output.close()
        with suppress(OSError):
            self._input.close()

    def _wait_until_ready(self, deadline: Deadline) -> None:
        try:
            if not self._is_ready and isinstance(failure := self._wait(deadline), Exception):
                raise failure
        except OutOfTimeError:
            # A helper that is still starting may serve the next question, so it lives on.
            raise
        except BaseException:
            self.kill()
            raise
        self._is_ready = True

    def _begin_exchange(self, question: bytes | None) -> None:
        """Pipes block, and Windows cannot poll them, so a thread does the waiting."""

        def exchange() -> None:
            try:
                if question is not None:
                    with self._sending:
                        _send(self._input, question)
                self._answers.put(pickle.load(self._output))
            except Exception:
                self.is_usable = False
                self._answers.put(MemoryError("the process that builds decision diagrams died"))

        self._exchange = threading.Thread(target=exchange, daemon=True)
        try:
            self._exchange.start()
        except RuntimeError as error:
            self.kill()
            raise MemoryError("the system allows no more threads") from error

    def _wait(self, deadline: Deadline) -> Any:
        while True:
            with suppress(queue.Empty):
                answer = self._answers.get(timeout=deadline.seconds_to_wait())
                self._exchange.join()
                return answer
            if deadline.seconds_left() <= 0:
                raise OutOfTimeError
            if is_interrupted() and not self._knows_of_interrupt and self._sending.acquire(False):
                # A step that watches a deadline then ends with its best answer.
                self._knows_of_interrupt = True
                with suppress(OSError):
                    _send(self._input, _pickled(_INTERRUPT))
                self._sending.release()


@atexit.register
def kill_idle_helper() -> None:
    while _idle:
        _idle.pop().kill()


def serve(nodes: int) -> NoReturn:
    """The helper's whole life. Its first answer says whether it could start."""
    # A scheduler signals all of a job's processes, and the caller still needs its helper then.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    questions: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        from enspace.logic.sets import diagrams

        diagrams.start(nodes)
        threading.Thread(target=_listen, args=(questions,), daemon=True).start()
        _send(answers, _pickled(None))
        subjects: dict[str, Any] = {}
        built: dict[str, Any] = {}
        while True:
            step, kind, subject, arguments = questions.get()
            if subject is not None:
                subjects[kind] = subject
                built.pop(kind, None)
            try:
                if kind not in built:
                    built[kind] = subjects[kind].build()
                answer = step(built[kind], *arguments)
            except diagrams.DDMemoryError:
                answer = OutOfNodesError()
            except Exception as error:
                answer = error
            _send(answers, _pickled(answer))
    finally:
        os._exit(1)


def _listen(questions: queue.SimpleQueue[Any]) -> NoReturn:
    """Standard input ends when the caller does, even by SIGKILL, and the helper ends with it."""
    try:
        while True:
            if (message := pickle.load(sys.stdin.buffer)) == _INTERRUPT:
                interrupt()
            else:
                questions.put(message)
    finally:
        os._exit(1)


def _pickled(value: Any) -> bytes:
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


def _send(stream: IO[bytes], data: bytes) -> None:
    stream.write(data)
    stream.flush()
