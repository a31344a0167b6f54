"""Finds and runs the command-line tool."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from importlib import metadata
from pathlib import Path
from typing import Any, Iterable, Literal, Mapping
from urllib.parse import urlparse
from urllib.request import url2pathname

Method = Literal["solve", "local", "relax"]
Option = bool | int | float | str | os.PathLike[str] | None

REFUSED = 2
INTERRUPTED = 130


class ToolError(RuntimeError):
    """The tool is missing, or it failed."""


class InputError(ValueError):
    """The tool refused the model, the case or an option."""


class Note(UserWarning):
    """Something that the reader or the solver assumed or left out."""


def find_tool() -> str:
    """The tool that CQCQP_TOOL names, or the one on the path, or the one published in the checkout."""
    named = os.environ.get("CQCQP_TOOL")
    candidates = [named] if named else ["cqcqp", str(checkout() / "artifacts" / "cli" / "cqcqp")]
    for candidate in candidates:
        if found := shutil.which(candidate):
            return found
    raise ToolError(
        f"The tool was not found as {' or '.join(candidates)}. Run 'dotnet publish Cqcqp.Cli -c Release -o artifacts/cli' "
        "in the checkout, or set CQCQP_TOOL to its path."
    )


def checkout() -> Path:
    """Where this package was installed from, as pip recorded it, or else where it lies."""
    try:
        origin = urlparse(json.loads(metadata.distribution("cqcqp").read_text("direct_url.json") or "{}").get("url", ""))
    except metadata.PackageNotFoundError:
        origin = urlparse("")
    return Path(url2pathname(origin.path)).parent if origin.scheme == "file" else Path(__file__).resolve().parents[2]


def flags(options: Mapping[str, Option]) -> list[str]:
    """time_limit=60 becomes --time-limit=60, and dc_lines=True becomes --dc-lines=on."""
    def text(value: Option) -> str:
        return os.fspath(value) if isinstance(value, os.PathLike) else {"True": "on", "False": "off"}.get(str(value), str(value))

    if "json" in options:
        raise InputError("There is no option json: the result's details hold all that it would write.")
    return [f"--{name.replace('_', '-')}={text(value)}" for name, value in options.items() if value is not None]


def run(method: Method, path: str, options: Mapping[str, Option], verbose: bool) -> dict[str, Any]:
    """The result JSON of one run. The first Ctrl-C ends the run with its best point, and a second one is raised."""
    with tempfile.TemporaryDirectory(prefix="cqcqp-") as folder:
        output = Path(folder, "result.json")
        command = [find_tool(), method, *flags(options), *([] if verbose else ["--quiet"]), f"--json={output}", "--", path]
        status, errors = execute(command, verbose)
        if status == INTERRUPTED and not output.exists():
            raise KeyboardInterrupt
        if status not in (0, INTERRUPTED):
            raise (InputError if status == REFUSED else ToolError)(" ".join(errors) or f"The tool ended with status {status}.")
        details: dict[str, Any] = json.loads(output.read_text(encoding="utf-8"))
    for note in [] if verbose else details["notes"]:
        warnings.warn(note, Note, stacklevel=3)
    return details


def execute(command: list[str], verbose: bool) -> tuple[int, list[str]]:
    errors: list[str] = []

    def relay(lines: Iterable[str]) -> None:
        for line in lines:
            if line.startswith("error: "):
                errors.append(line.removeprefix("error: ").strip())
            elif verbose:
                sys.stderr.write(line)

    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as tool:
        assert tool.stderr is not None
        try:
            try:
                relay(tool.stderr)
            except KeyboardInterrupt:
                # A terminal signals the tool too, but a notebook may not. The tool counts two signals in a row as one.
                if os.name == "posix":
                    tool.send_signal(signal.SIGINT)
                relay(tool.stderr)
            status = tool.wait()
            return INTERRUPTED if status == -signal.SIGINT else status, errors
        finally:
            tool.kill()
