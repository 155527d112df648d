"""Runs the command line as a user would."""

import contextlib
import io
import json
import subprocess
import sys
from unittest import mock

from wavedeck.cli import main

WAVEDECK = [sys.executable, "-m", "wavedeck"]


def wavedeck(*arguments):
    """Run a command in this process, which spares the imports, and return what it did."""
    arguments = ["wavedeck", *map(str, arguments)]
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", arguments),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as leaving:
            code = leaving.code or 0
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), err.getvalue())


def wavedeck_json(*arguments):
    done = wavedeck(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    """The message of a command that must refuse its input."""
    done = wavedeck(*arguments)
    assert (done.returncode, done.stdout) == (2, ""), done
    return done.stderr
