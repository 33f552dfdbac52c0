"""What the OpenAPI document says beyond the handlers' signatures.

Handlers read their own bodies, so their schemas are attached here. The examples work on a fresh
server in the order in which /docs shows them.
"""

from importlib.metadata import version
from typing import Any

from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema
from starlette.routing import Route

from matroid_common.batch import ANSWERS_TYPE, BATCH_TYPE
from matroid_server.api.bodies import Queries, Query
from matroid_server.api.models import MEDIA_TYPE, Problem
from matroid_server.limits import MAX_ALGORITHM_LENGTH, MAX_IDEMPOTENCY_KEY_LENGTH
from matroid_server.readers import ReadOptions

Json = dict[str, Any]

TITLE = "Matroid oracle"
EXAMPLE_NAME = "roads"

_SUMMARY = "Answers independence queries, and bills each by its size."
_TAGS = [
    {"name": "matroids", "description": "Start here: the other examples ask about `roads`."},
    {"name": "queries", "description": "Billed. A request that is refused costs nothing."},
    {"name": "operations", "description": "What was spent, and how the server is doing."},
    {"name": "removal", "description": "Takes hold on every replica before it replies."},
]
_PROBLEMS = {
    400: "The body or a header is malformed.",
    401: "The API key is missing, wrong or revoked.",
    402: "The request costs more than the key's budget has left.",
    403: "The caller may not do this.",
    404: "There is no such matroid.",
    409: "A request that was paid for has been sent again too often.",
    413: "The request is past a limit.",
    422: "A value is wrong.",
    502: "A hosted check gave no answer.",
    503: "The database is away, or this replica lacks the check. "
    "Try again, with the same Idempotency-Key.",
}
_BINARY_LAYOUT = f"""\
With `Content-Type: {BATCH_TYPE}` the body is packed. Every integer is 32-bit little-endian.

| Part | Holds |
|---|---|
| `MOB1` or `MOB2` | these four bytes |
| R, G, Q | the bytes in the matroid's name or id, the number of groups, the number of queries |
| name | R bytes of UTF-8, then zero bytes up to a multiple of 4 |
| base sizes, counts | G integers each: the size of each group's base, then its number of queries |
| lengths | Q integers: how many elements each query adds to its base |
| prefixes | after `MOB2` only, Q integers: how many of its base's first elements each query holds |
| bases, extras | the elements of every base, then those that every query adds |

The reply is then `{ANSWERS_TYPE}`: one byte for each query, 1 if it is independent and 0 if
not, with the cost in the header `Matroid-Cost`. Any other content type is read as JSON.
"""
_BYTES = {"schema": {"type": "string", "format": "binary"}}
_DEFINITION = {
    "schema": {
        "type": "object",
        "description": "A `family` and its fields, and any `weights`, `labels`, `cost_function`.",
        "required": ["family"],
        "properties": {"family": {"type": "string"}},
    },
    "example": {
        "family": "graphic",
        "edges": [["Ash", "Birch"], ["Birch", "Cedar"], ["Cedar", "Ash"], ["Cedar", "Dale"]],
        "weights": [4, 2, 5, 1],
    },
}
_QUERY_HEADERS = [
    {
        "name": "Idempotency-Key",
        "in": "header",
        "description": "A request that is sent again with the same key and body is charged once.",
        "schema": {"type": "string", "maxLength": MAX_IDEMPOTENCY_KEY_LENGTH},
    },
    {
        "name": "Matroid-Algorithm",
        "in": "header",
        "description": f"What is asking, in up to {MAX_ALGORITHM_LENGTH} characters.",
        "schema": {"type": "string"},
    },
    {
        "name": "Matroid-Name",
        "in": "header",
        "description": "Which of an id's names the query is booked to.",
        "schema": {"type": "string"},
    },
]


def _schema(name: str) -> Json:
    return {"schema": {"$ref": f"#/components/schemas/{name}"}}


def problems(*statuses: int) -> dict[int | str, Json]:
    content = {MEDIA_TYPE: _schema("Problem")}
    described: dict[int | str, Json] = {
        status: {"description": _PROBLEMS[status], "content": content}
        for status in sorted(statuses)
    }
    return described | {"default": {"description": "Any other error.", "content": content}}


def keyed(*statuses: int, **operation: object) -> Json:
    """The arguments that document a route that takes a key, and may also fail with `statuses`."""
    return {
        "responses": problems(401, 403, 503, *statuses),
        "openapi_extra": {"security": [{"key": []}, {}], **operation},
    }


def _query(content: Json, description: str = "") -> Json:
    body = {"required": True, "description": description, "content": content}
    return keyed(400, 402, 404, 409, 413, 422, 502, parameters=_QUERY_HEADERS, requestBody=body)


_ONE = {"matroid": EXAMPLE_NAME, "elements": [0, 1, 3]}
_MANY = {"matroid": EXAMPLE_NAME, "groups": [{"base": [0, 1], "queries": [[3], [2, 3]]}]}

SINGLE_QUERY = _query({"application/json": _schema("Query") | {"example": _ONE}})
BATCH_QUERY = _query(
    {"application/json": _schema("Queries") | {"example": _MANY}, BATCH_TYPE: _BYTES},
    _BINARY_LAYOUT,
)
BATCH_QUERY["responses"][200] = {
    "content": {ANSWERS_TYPE: _BYTES},
    "headers": {
        "Matroid-Cost": {"description": "The cost, if packed.", "schema": {"type": "integer"}}
    },
}
UPLOAD = keyed(
    400,
    404,
    413,
    422,
    requestBody={
        "required": True,
        "description": "The format is told from the content and `filename`, not the content type.",
        "content": {"application/json": _DEFINITION, "application/octet-stream": _BYTES},
    },
)


def document(routes: list[Route]) -> Json:
    spec = get_openapi(
        title=TITLE, version=version("matroid-oracle"), summary=_SUMMARY, routes=routes, tags=_TAGS
    )
    _, schemas = models_json_schema(
        [(model, "validation") for model in (Query, Queries, Problem, ReadOptions)],
        ref_template="#/components/schemas/{model}",
    )
    options = schemas["$defs"].pop(ReadOptions.__name__)["properties"]
    spec["paths"]["/matroids/{name}"]["put"]["parameters"] += [
        {
            "name": name,
            "in": "query",
            "description": schema.pop("description", ""),
            "schema": schema,
        }
        for name, schema in options.items()
    ]
    spec["components"]["schemas"] |= schemas["$defs"]
    spec["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    return spec
