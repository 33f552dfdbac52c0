"""The shapes of the JSON replies."""

from typing import Literal

from pydantic import BaseModel, Field, JsonValue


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
