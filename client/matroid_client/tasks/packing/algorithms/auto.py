"""Has moved to the package."""

from matroid_client.tasks.packing.algorithms import REVISION as REVISION
from matroid_client.tasks.packing.algorithms import pack_bases as pack_bases
