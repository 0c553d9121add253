"""Writes the committed OpenAPI schema: `make schema`."""

import json
from pathlib import Path

from app.platform.database import Database
from app.platform.settings import Settings
from app.server import create_app

COMMITTED = Path(__file__).parents[2] / "docs" / "openapi.json"

if __name__ == "__main__":
    schema = create_app(Database(""), Settings()).openapi()
    COMMITTED.write_text(json.dumps(schema, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
