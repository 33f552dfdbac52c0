"""A new task is one folder, one command file and one line in the registry."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import matroid_client as mc
from tests.support.servers import clean_environment, matroid

TOY = Path(__file__).with_name("loops")


def test_a_toy_task_is_reached_from_the_command_line_verify_save_and_load(server, tmp_path):
    package = shutil.copytree(Path(mc.__file__).parent, tmp_path / "matroid_client")
    shutil.copytree(TOY, package / "tasks" / "loops")
    (package / "tasks" / "loops" / "command.py").rename(package / "cli" / "loops.py")
    registry = package / "tasks" / "registry.py"
    registry.write_text(registry.read_text().replace("FOLDERS = (\n", 'FOLDERS = (\n"loops",\n'))
    url = server.put("two-loops", {"family": "graphic", "edges": [[0, 0], [0, 1], [1, 1]]})

    # A program finds the copy first, since it is in the working directory.
    solved = matroid("loops", url, "--output", "loops.json", "--resume", "job", cwd=tmp_path)
    assert "Loops: (0, 2)" in solved.stdout, solved.stderr
    assert matroid("verify", url, "loops.json", cwd=tmp_path).stdout.startswith("Valid: 2 loops")

    program = (
        "import dataclasses, matroid_client as mc\n"
        "mc.save(dataclasses.replace(mc.load('loops.json'), loops=(0,)), 'forged.json')"
    )
    subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=clean_environment(), check=True
    )
    assert json.loads((tmp_path / "forged.json").read_text())["task"] == "loops"
    refuted = matroid("verify", url, "forged.json", cwd=tmp_path)
    assert refuted.stdout.startswith("Not valid: it is wrong about element 2")
