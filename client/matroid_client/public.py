"""The public names, each of which is imported from `matroid_client` itself."""

from matroid_client.analysis.candidates import Run
from matroid_client.analysis.comparison import Comparison, compare, plot_comparison
from matroid_client.analysis.experiments import Experiment, experiment
from matroid_client.errors import (
    BadReply,
    BudgetExhausted,
    InvalidInput,
    LoopError,
    MatroidError,
    MissingPackage,
    NotAMatroid,
    OracleError,
    OracleRefused,
    OracleUnreachable,
    OutOfMemory,
    ResumeMismatch,
)
from matroid_client.formats.drawing import draw
from matroid_client.formats.result_json import from_json, load, to_json
from matroid_client.formats.saving import save
from matroid_client.formats.weights import read_weights
from matroid_client.hints.opening import read_hint
from matroid_client.hints.report import HintReport
from matroid_client.http.documents import Description, KeyBudget, Spending, Usage
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import host, private_server
from matroid_client.http.server import Server, connect
from matroid_client.http.twice import host_assignment, host_twice
from matroid_client.oracle.axioms import Violation
from matroid_client.oracle.batch import Batch, Group
from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.costs import CostFunction
from matroid_client.oracle.function import FunctionOracle
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Interrupted, Progress, Result
from matroid_client.tasks.audit.result import AuditResult
from matroid_client.tasks.audit.solve import audit
from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.basis.solve import max_weight_basis, rank
from matroid_client.tasks.circuits.result import CircuitsResult
from matroid_client.tasks.circuits.solve import circuits
from matroid_client.tasks.conflicts import Conflict, find_circuit
from matroid_client.tasks.intersection.assignment import AssignmentResult, assign
from matroid_client.tasks.intersection.result import IntersectionResult, WeightSplit
from matroid_client.tasks.intersection.solve import intersect
from matroid_client.tasks.packing.result import PackingResult
from matroid_client.tasks.packing.solve import pack
from matroid_client.tasks.partition.result import PartitionResult, Witness
from matroid_client.tasks.partition.solve import partition
from matroid_client.tasks.selection.objectives import Coverage, FacilityLocation, Medoids
from matroid_client.tasks.selection.result import SelectResult
from matroid_client.tasks.selection.solve import select
from matroid_client.tasks.verification import Verification, verify

__all__ = [
    "AssignmentResult",
    "AuditResult",
    "BadReply",
    "BasisResult",
    "Batch",
    "Bill",
    "BudgetExhausted",
    "CircuitsResult",
    "Comparison",
    "Conflict",
    "CostFunction",
    "Coverage",
    "Description",
    "Experiment",
    "FacilityLocation",
    "FunctionOracle",
    "Group",
    "HintReport",
    "HttpOracle",
    "Interrupted",
    "IntersectionResult",
    "InvalidInput",
    "KeyBudget",
    "LoopError",
    "MatroidError",
    "Medoids",
    "MissingPackage",
    "NotAMatroid",
    "Oracle",
    "OracleError",
    "OracleRefused",
    "OracleUnreachable",
    "OutOfMemory",
    "PackingResult",
    "PartitionResult",
    "Progress",
    "RankResult",
    "Reply",
    "Result",
    "ResumeMismatch",
    "Run",
    "SelectResult",
    "Server",
    "Spending",
    "Usage",
    "Verification",
    "Violation",
    "WeightSplit",
    "Witness",
    "assign",
    "audit",
    "circuits",
    "compare",
    "connect",
    "draw",
    "experiment",
    "find_circuit",
    "from_json",
    "host",
    "host_assignment",
    "host_twice",
    "intersect",
    "load",
    "max_weight_basis",
    "pack",
    "partition",
    "plot_comparison",
    "private_server",
    "rank",
    "read_hint",
    "read_weights",
    "save",
    "select",
    "to_json",
    "verify",
]
