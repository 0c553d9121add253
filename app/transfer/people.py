"""People leave as a name alone, and arrive as stand-ins that are nobody's account."""

import uuid
from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.accounts.models import User
from app.accounts.naming import without_address
from app.language.errors import refusal
from app.language.messages import Message, _


class Leaving:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._places: dict[int, int] = {}
        self.names: list[str] = []

    def place(self, user_id: int) -> int:
        if user_id not in self._places:
            user = self._session.get_one(User, user_id)
            self._places[user_id] = len(self.names)
            # Whoever gave no name goes by their address, which stays here.
            self.names.append(user.imported_as or without_address(user.name))
        return self._places[user_id]


class Arriving:
    def __init__(self, session: Session, names: Sequence[str]) -> None:
        self._users = list(map(_stand_in, names))
        session.add_all(self._users)
        session.flush()

    def __getitem__(self, place: int) -> User:
        if place >= len(self._users):
            raise refusal(Message("The file names a person that it does not list."))
        return self._users[place]


def _stand_in(name: str) -> User:
    # Control characters could turn the text round and hide the mark.
    name = "".join(filter(str.isprintable, name)).strip() or "?"
    # With no “@”, it is an address that no account can have.
    address = f"imported-{uuid.uuid4().hex}"
    return User(email=address, name=_("{name} (imported)", name=name), imported_as=name, is_active=False)
