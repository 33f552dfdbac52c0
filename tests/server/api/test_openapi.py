import subprocess
import sys

import httpx

from tests.support.servers import running_server


def test_the_examples_work_in_the_order_that_the_docs_show(tmp_path):
    with running_server(tmp_path) as server, httpx.Client(base_url=server.url, timeout=120) as http:
        document = http.get("/openapi.json").json()
        assert "/openapi.json" in http.get("/docs").text
        tags = [tag["name"] for tag in document["tags"]]
        operations = [(o, m, p) for p, item in document["paths"].items() for m, o in item.items()]
        for operation, method, path in sorted(
            operations, key=lambda o: tags.index(o[0]["tags"][0])
        ):
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
            reply = http.request(method, path.format(name="roads"), json=body.get("example"))
            assert reply.is_success, (path, reply.text)


def test_schemathesis_finds_no_server_error(tmp_path):
    with running_server(tmp_path) as server:
        command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as s; s()"]
        command += ["run", f"{server.url}/openapi.json", "--checks", "not_a_server_error"]
        command += ["--seed", "1", "--max-examples", "25", "--phases", "examples,coverage,fuzzing"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert '"status":5' not in server.log.read_text()
    assert server.log.read_text().count('"message":"request"') > 200
