"""A user's model as a definition, read by a private server. No shared server gives one back."""

import json
from collections.abc import Sequence
from typing import Any

from matroid_client.http.address import matroid_path
from matroid_client.http.server import Server
from matroid_client.http.uploads import Hostable, ReadingOptions


def read_model(
    private: Server, model: Hostable, reading: ReadingOptions
) -> tuple[dict[str, Any], Sequence[str]]:
    """The definition, and each element's label."""
    options: ReadingOptions = {**reading, "weights_optional": True}
    oracle = private.host(model, "model", **options)
    return json.loads(private._get(f"{matroid_path(oracle.id)}/definition")), oracle.labels
