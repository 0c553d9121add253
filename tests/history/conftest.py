from tests.workshops.conftest import open_room, room, study  # noqa: F401
