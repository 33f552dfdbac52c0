"""Your own feasibility check as a web service of two routes, for callers on other machines.

Here a set of shifts is feasible if each can go to a different person who is able to work it.
Run this file to solve it once, or serve it and use the command line:

    uvicorn --app-dir examples own_oracle:app --port 8001
    matroid rank http://127.0.0.1:8001/matroids/shifts
"""

import socket
import threading

import networkx as nx
import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel

import matroid_client as mc

ABLE = {
    "Monday early": ["cook"],
    "Monday late": ["cook", "porter"],
    "Tuesday early": ["porter"],
    "Tuesday late": ["porter", "waiter"],
    "Wednesday early": ["waiter"],
}
SHIFTS = list(ABLE)

app = FastAPI()


class Query(BaseModel):
    elements: list[int]


@app.get("/matroids/shifts")
def describe() -> dict[str, int]:
    return {"size": len(SHIFTS)}


@app.post("/independent")
def check(query: Query) -> dict[str, bool]:
    shifts = [SHIFTS[element] for element in query.elements]
    graph = nx.Graph((shift, person) for shift in shifts for person in ABLE[shift])
    staffed = nx.bipartite.maximum_matching(graph, top_nodes=shifts)
    return {"independent": all(shift in staffed for shift in shifts)}


if __name__ == "__main__":
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_level="error"))
        serving = threading.Thread(target=server.run, args=([listener],))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/matroids/shifts"
        serving.start()
        try:
            with mc.connect(url) as oracle:
                best = mc.max_weight_basis(oracle, weights=[30, 50, 40, 20, 10])
        finally:
            server.should_exit = True
            serving.join()
    print(*(SHIFTS[element] for element in best.elements), sep="\n")
    print(f"{best.rank} shifts worth {best.weight}, for a bill of {best.bill.cost}")
