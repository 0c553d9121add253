"""Settings, read from `PARAPET_*` environment variables."""

from pathlib import Path

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PARAPET_", env_ignore_empty=True)

    database_url: str | None = None
    data_dir: Path | None = None
    public_url: str | None = Field(None, pattern=r"^https?://[^/\s]+/?$")
    run_seconds: float = Field(1800, gt=0)
    run_megabytes: int = Field(4096, gt=0)

    def link_to(self, path: str) -> str:
        return f"{(self.public_url or 'http://127.0.0.1:8000').rstrip('/')}{path}"
