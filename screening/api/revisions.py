"""Refusing a stale write: a row's revision as an ETag, and the check of If-Match."""

import hashlib
from typing import Any

from django.utils.translation import gettext as _
from ninja import Header

from screening.api.schemas import Problem, RefusedError

STALE_ANSWERS = {409: Problem, 412: Problem, 428: Problem}
ETAG_HEADER = {"ETag": {"description": "The `revision`, in quotes.", "schema": {"type": "string"}}}


def if_match_header() -> Any:
    """Return the parameter. It is optional to the schema, so that leaving it out gives 428 and not 422."""
    meaning = "Required: the ETag, or the `revision`, that you last read."
    return Header("", alias="If-Match", description=meaning)  # type: ignore[type-arg]


def revision_of(*parts: object) -> str:
    """Return an opaque revision that changes with any of the parts."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def require_revision(if_match: str, revision: str) -> None:
    """Raise `RefusedError` unless the header names this revision. A proxy may have made the ETag weak."""
    if if_match.strip() in ("", "*"):
        raise RefusedError(428, _("Read it first, and send its ETag in the header If-Match."))
    if revision not in (tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")):
        raise RefusedError(412, _("It has changed since you read it. Nothing was saved: read it again."))
