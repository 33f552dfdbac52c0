"""The shapes of the JSON replies. Every error is an RFC 9457 problem document."""

import traceback
from http import HTTPStatus
from typing import Any, Literal

from pydantic import BaseModel, Field, JsonValue
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response

from matroid_server.errors import (
    BudgetExceeded,
    CallerGone,
    CheckFailed,
    CheckUnavailable,
    DatabaseUnavailable,
    InputError,
)

MEDIA_TYPE = "application/problem+json"
# Input that is refused with any other code is well-formed but wrong: 422.
_STATUS = {
    "malformed-body": 400,
    "invalid-header": 400,
    "missing-key": 401,
    "invalid-key": 401,
    "budget-exceeded": 402,
    "admin-required": 403,
    "foreign-origin": 403,
    "unknown-matroid": 404,
    "unknown-route": 404,
    "too-many-retries": 409,
    "limit-exceeded": 413,
}
# nginx's status for a request whose caller left. Only logs and metrics ever show it.
_CALLER_GONE = 499
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


class SingleAnswer(BaseModel):
    independent: bool
    cost: int


class BatchAnswer(BaseModel):
    independent: list[bool] = Field(description="One answer for each query, in order.")
    cost: int


class Limits(BaseModel):
    """The most that one batch may hold."""

    batch_queries: int
    batch_bytes: int


class Description(BaseModel):
    name: str
    id: str = Field(description="Stays valid when the name is given to another matroid.")
    size: int = Field(description="The elements are 0 to size - 1.")
    cost_function: JsonValue
    axioms: Literal["proven", "assumed"] = Field(
        description="A built-in family is a matroid by proof, a hosted check only by assumption."
    )
    features: list[str]
    limits: Limits


class Hosted(Description):
    notes: list[str] = Field(description="How the file was read.")


class Listing(BaseModel):
    matroids: list[Description]


class ElementData(BaseModel):
    labels: list[str]
    weights: list[float] | None


class Health(BaseModel):
    status: str = "ok"


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause, in one line for a person.")
    code: str = Field(description="The cause, as a stable word for a program.")
    cost: int | None = Field(None, description="With 402: what the request would have cost.")
    remaining: int | None = Field(None, description="With 402: what the budget has left.")

    def response(self) -> Response:
        body = self.model_dump_json(exclude_none=True)
        return Response(body, self.status, _HEADERS.get(self.status), MEDIA_TYPE)


def problem_for(error: Exception, *, private: bool) -> Problem:
    """A `private` server has no log to point to, and nothing to hide from its one caller."""
    match error:
        case BudgetExceeded():
            return _problem(
                402, error.code, error.message, cost=error.cost, remaining=error.remaining
            )
        case InputError():
            return _problem(_STATUS.get(error.code, 422), error.code, error.message)
        case HTTPException(status_code=405):
            return _problem(405, "method-not-allowed", "this route does not take that method")
        case HTTPException(status_code=404):
            return _problem(404, "unknown-route", "there is no such route; /docs lists them")
        case ClientDisconnect():
            return _problem(400, "malformed-body", "the connection closed before the body ended")
        case CallerGone():
            detail = "the connection closed before the answer was ready"
            return Problem(title="Abandoned", status=_CALLER_GONE, detail=detail, code="abandoned")
        case CheckFailed():
            detail = error.cause if private else f"{error}; the server's log says more"
            return _problem(502, "check-failed", detail)
        case CheckUnavailable():
            return _problem(503, "check-unavailable", str(error))
        case _ if private:
            cause = " ".join(traceback.format_exception_only(error)[0].split())
            return _problem(500, "internal-error", f"the private server failed: {cause}")
        case DatabaseUnavailable():
            return _problem(503, "database-unavailable", "the server's database is away; try again")
    return _problem(500, "internal-error", "the server failed; its log has this request's id")


def _problem(status: int, code: str, detail: str, **extensions: Any) -> Problem:
    # A lone surrogate from a caller's JSON cannot be written as UTF-8.
    detail = detail.encode(errors="backslashreplace").decode()
    title = HTTPStatus(status).phrase
    return Problem(title=title, status=status, detail=detail, code=code, **extensions)
