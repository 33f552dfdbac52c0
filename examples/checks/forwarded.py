"""A check that forwards each query to a web service that exists already.

The service's address and token stay on the server, and callers get keys and budgets of their own.
Here the service is examples/own_oracle.py. For yours, change the two requests.

    uvicorn --app-dir examples own_oracle:app --port 8001
    matroid-server serve examples/checks/forwarded.py
"""

import os

import httpx

URL = os.environ.get("SERVICE_URL", "http://127.0.0.1:8001")
TOKEN = os.environ.get("SERVICE_TOKEN")

concurrency = 4
timeout = 30
# Each process imports this file once, so it keeps one connection open for all its queries.
service = httpx.Client(
    base_url=URL, headers={"Authorization": f"Bearer {TOKEN}"} if TOKEN else {}, timeout=timeout
)
size = service.get("/matroids/shifts").raise_for_status().json()["size"]
# The id cannot see into the service, so change this whenever its answers change.
version = os.environ.get("SERVICE_VERSION", "1")


def independent(elements: list[int]) -> bool:
    reply = service.post("/independent", json={"elements": elements})
    return reply.raise_for_status().json()["independent"]
