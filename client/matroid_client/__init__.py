"""Find bases, ranks and partitions of a matroid through a billed independence oracle."""

from matroid_client.analysis.candidates import Run
from matroid_client.analysis.comparison import Comparison, compare
from matroid_client.analysis.experiments import Experiment, experiment
from matroid_client.errors import (
    BadReply,
    BudgetExhausted,
    InvalidInput,
    LoopError,
    MatroidError,
    NotAMatroid,
    OracleError,
    OracleRefused,
    OracleUnreachable,
    ResumeMismatch,
)
from matroid_client.formats.plot import plot_comparison
from matroid_client.formats.result_json import from_json, load, to_json
from matroid_client.formats.saving import save
from matroid_client.formats.weights import read_weights
from matroid_client.http.documents import Description, KeyBudget, Spending, Usage
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import host, private_server
from matroid_client.http.server import Server, connect
from matroid_client.oracle.costs import CostFunction
from matroid_client.oracle.protocol import Bill, Oracle
from matroid_client.results import (
    BasisResult,
    Interrupted,
    PartitionResult,
    Progress,
    RankResult,
    Result,
    Witness,
)
from matroid_client.solve import max_weight_basis, partition, rank
from matroid_client.verification import Verification, verify

__all__ = [
    "BadReply",
    "BasisResult",
    "Bill",
    "BudgetExhausted",
    "Comparison",
    "CostFunction",
    "Description",
    "Experiment",
    "HttpOracle",
    "Interrupted",
    "InvalidInput",
    "KeyBudget",
    "LoopError",
    "MatroidError",
    "NotAMatroid",
    "Oracle",
    "OracleError",
    "OracleRefused",
    "OracleUnreachable",
    "PartitionResult",
    "Progress",
    "RankResult",
    "Result",
    "ResumeMismatch",
    "Run",
    "Server",
    "Spending",
    "Usage",
    "Verification",
    "Witness",
    "compare",
    "connect",
    "experiment",
    "from_json",
    "host",
    "load",
    "max_weight_basis",
    "partition",
    "plot_comparison",
    "private_server",
    "rank",
    "read_weights",
    "save",
    "to_json",
    "verify",
]
