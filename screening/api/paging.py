"""A long list, a slice at a time."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from ninja import Field, Schema

M = TypeVar("M", bound=Model)


class Slice(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=2**31)

    def of(self, rows: QuerySet[M], after: int = 0) -> QuerySet[M]:
        """This slice's share of the rows, when the list has `after` others before them."""
        return rows[max(self.offset - after, 0) : max(self.offset + self.limit - after, 0)]


class Counted(Schema):
    count: int = Field(description="The length of the whole list, of which `items` is a slice.")
