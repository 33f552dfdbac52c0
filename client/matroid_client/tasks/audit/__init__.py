"""Whether an oracle's answers are those of a matroid."""

from matroid_client.tasks.audit.result import AuditResult
from matroid_client.tasks.audit.verify import check_audit
from matroid_client.tasks.registry import Task

TASKS = [Task(result=AuditResult, verify=check_audit)]
