"""Runs the examples of a page. As a script it needs nothing but enspace itself."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


def check_commands(page, folder):
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL))
    examples = re.split(r"^\$ ", blocks, flags=re.MULTILINE)[1:]
    assert examples
    for example in examples:
        # As in a shell, the further lines of a command begin with "> ".
        command, expected = re.split(r"\n(?!> )", example, maxsplit=1)
        command = command.replace("\n> ", "\n")
        result = subprocess.run(
            ["bash", "-c", command],
            cwd=folder,
            env=ENVIRONMENT,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert result.stdout == expected, f"{command}\n{result.stdout}"


def check_python(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False)
    assert (failed, attempted > 0) == (0, True)


if __name__ == "__main__":
    check_commands(Path(sys.argv[1]), Path.cwd())
    check_python(Path(sys.argv[1]))
