"""The Postgres that Parapet runs itself when it is given no database.

Each process that uses it holds a lease (`client`). A detached process (`supervisor`) keeps Postgres
(`server`) up while any lease is held. They agree through file locks (`folder`), which the system
releases however their holder dies.
"""

from app.platform.embedded.client import embedded_postgres, single_instance
from app.platform.embedded.folder import EmbeddedError, Folder, default_data_dir

__all__ = ["EmbeddedError", "Folder", "default_data_dir", "embedded_postgres", "single_instance"]
