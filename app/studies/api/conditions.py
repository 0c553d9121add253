"""Conditional requests. An ETag is a version: an element's, or the whole study's."""

import re
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Response

from app.language.messages import Message
from app.platform.errors import PreconditionFailedError, PreconditionRequiredError

_TAG = re.compile(r'"([0-9]{1,15})(?:-[0-9a-z-]+)?"')
_UNKNOWN = Message("Send the `version` that you read, or its ETag in an If-Match header.")


def etag(version: int, variant: str = "") -> dict[str, str]:
    return {"ETag": f'"{version}-{variant}"' if variant else f'"{version}"'}


@dataclass
class _IfMatch:
    if_match: Annotated[
        str | None, Header(description="The ETag that you read; `*` for whatever is there.")
    ] = None

    def check(self, version: int) -> None:
        """Under the study's lock."""
        wanted = (self.if_match or "*").strip()
        # A proxy that compresses the answer marks its tag as weak, so a weak one is taken too.
        if wanted != "*" and version not in map(int, _TAG.findall(wanted)):
            raise PreconditionFailedError

    def or_stated(self, version: int | None) -> int | None:
        """A change must say in one way or the other what it was made on."""
        if version is None and not self.if_match:
            raise PreconditionRequiredError(_UNKNOWN)
        return version


@dataclass
class _IfNoneMatch:
    if_none_match: Annotated[str | None, Header(description="304 if this is still its ETag.")] = None

    def unchanged(self, tag: dict[str, str]) -> Response | None:
        return Response(status_code=304, headers=tag) if tag["ETag"] in (self.if_none_match or "") else None


IfMatch = Annotated[_IfMatch, Depends()]
IfNoneMatch = Annotated[_IfNoneMatch, Depends()]
NOT_MODIFIED: dict[int | str, dict[str, object]] = {304: {"description": "Unchanged."}}
