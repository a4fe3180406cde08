"""Progress bars, for a terminal and for a Jupyter notebook."""

from __future__ import annotations

import sys
import time
from typing import Any

from enspace.jobs.progress import Progress

# A shorter search shows nothing, and never pays for importing Rich.
DELAY_SECONDS = 0.5


def duration(seconds: float) -> str:
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return (
                f"{seconds / size:,.0f} {unit}"
                if seconds < 1e6 * size
                else f"{seconds / size:.1e} {unit}"
            )
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


def status_of(progress: Progress) -> str:
    if progress.upper_bound is None:
        status = f"{progress.found:,} found"
    else:
        status = f"between {progress.lower_bound or 0} and {progress.upper_bound}"
    if progress.level is not None:
        status += f", level {progress.level}"
    if progress.seconds_left is not None:
        status += f", about {duration(progress.seconds_left)} left"
    return status


def new_bar() -> NotebookBar | TerminalBar:
    """IPython is loaded already wherever there is a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return NotebookBar() if hasattr(shell, "kernel") else TerminalBar()


class NotebookBar:
    """Plain HTML that is updated in place, so it needs no widgets."""

    def __init__(self) -> None:
        self._start, self._share = time.monotonic(), 0.0
        display = sys.modules["IPython.display"].display
        self._handle = display(self._shown("starting"), raw=True, display_id=True)

    def __call__(self, progress: Progress) -> None:
        self._share = progress.share_done
        self._handle.update(self._shown(status_of(progress)), raw=True)

    def clear(self) -> None:
        """The bar stays in the notebook, as far as it got."""
        ended = f"ended after {duration(time.monotonic() - self._start)}"
        self._handle.update(self._shown(ended), raw=True)

    def _shown(self, status: str) -> dict[str, str]:
        html = f'<progress value="{self._share:.3f}" max="1"></progress> {status}'
        return {"text/html": html, "text/plain": f"{self._share:.0%}, {status}"}


class TerminalBar:
    """On standard error."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._bar: Any = None

    def clear(self) -> None:
        """Take the bar off the terminal, until there is more progress to show."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def __call__(self, progress: Progress) -> None:
        if self._bar is None:
            if time.monotonic() - self._start < DELAY_SECONDS:
                return
            self._open()
        self._bar.update(
            self._task, completed=progress.share_done, description=status_of(progress), refresh=True
        )

    def _open(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            progress.BarColumn(bar_width=24),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}"),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=1)
        self._bar.start()
