"""A check that calls a solver: can all of these shifts be staffed?

Each person can work some of the shifts, and only so many in a week. HiGHS looks for a rota.

    matroid basis examples/checks/shifts.py
    matroid-server serve examples/checks/shifts.py
"""

import highspy

MOST_SHIFTS = {"cook": 1, "porter": 2, "waiter": 1}
# What each shift earns, and who can work it.
SHIFTS = {
    "Monday early": (30, ["cook"]),
    "Monday late": (50, ["cook", "porter"]),
    "Tuesday early": (40, ["porter"]),
    "Tuesday late": (45, ["porter"]),
    "Wednesday early": (20, ["porter", "waiter"]),
    "Wednesday late": (10, ["waiter"]),
}

labels = list(SHIFTS)
weights = [earnings for earnings, _ in SHIFTS.values()]
concurrency = 2
timeout = 10


def independent(elements: list[int]) -> bool:
    if not elements:
        return True
    model = highspy.Highs()
    model.silent()
    duties = {person: [] for person in MOST_SHIFTS}
    for element in elements:
        _, able = SHIFTS[labels[element]]
        works = {person: model.addBinary() for person in able}
        model.addConstr(model.qsum(works.values()) == 1)
        for person, duty in works.items():
            duties[person].append(duty)
    for person, own in duties.items():
        if own:
            model.addConstr(model.qsum(own) <= MOST_SHIFTS[person])
    model.run()
    status = model.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        # A solver that gives up has not said "no". An exception is never billed or believed.
        raise RuntimeError(f"the solver ended with {model.modelStatusToString(status)}")
    return status == highspy.HighsModelStatus.kOptimal
