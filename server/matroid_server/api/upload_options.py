"""The query parameters of an upload."""

from collections.abc import Mapping

from pydantic import Field

from matroid_server.readers import ReadOptions


class UploadOptions(ReadOptions):
    hide_labels: bool | None = Field(
        None, description="Keep the labels from ordinary keys. By default, as the name had it."
    )


def parse_options(parameters: Mapping[str, str]) -> UploadOptions:
    return UploadOptions.parse(parameters)
