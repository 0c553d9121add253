"""How an address names a revision, a change or a thread."""

from typing import Annotated

from fastapi import Path, Query

Number = Annotated[int, Path(ge=1, lt=2**31)]
OrNow = Annotated[
    int | None, Query(ge=1, lt=2**31, description="A revision's number. Left out: the study now.")
]
