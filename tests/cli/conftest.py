import os
import subprocess
import sys

import pytest


@pytest.fixture
def gasp_command(tmp_path):
    """Runs `gasp` as a process of its own, in an empty folder."""

    def run(*arguments, stdout=subprocess.PIPE, **environment):
        return subprocess.run(
            [sys.executable, "-m", "gasp", *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
        )

    return run
