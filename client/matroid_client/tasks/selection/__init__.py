"""Selection: the best set under any number of matroids, checks and limits, with a proven gap."""

from matroid_client.tasks.registry import Task
from matroid_client.tasks.selection.result import SelectResult
from matroid_client.tasks.selection.verify import check_selection

TASKS = [Task(result=SelectResult, verify=check_selection, verify_options=("weights", "objective"))]
