"""Settings, read from `PARAPET_*` environment variables."""

from ipaddress import ip_address
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, IPvAnyNetwork, SecretStr, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def _listed(value: object) -> object:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


_LIST = BeforeValidator(_listed)
_Host = Annotated[str, Field(pattern=r"^((\*\.)?[a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]+)?$")]
_Domain = Annotated[str, Field(pattern=r"^[^@*/\s]+$")]


def is_loopback(name: str) -> bool:
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def is_protected(url: str) -> bool:
    """Whether what is sent there is hidden from the network."""
    parts = urlsplit(url)
    return parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname or ""))


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PARAPET_", env_ignore_empty=True, hide_input_in_errors=True)

    database_url: str | None = None
    data_dir: Path | None = None
    public_url: str | None = Field(None, pattern=r"^https?://[^/\s]+/?$")
    run_seconds: float = Field(1800, gt=0)
    run_megabytes: int = Field(4096, gt=0)
    upload_seconds: float = Field(300, gt=0)
    upload_megabytes: int = Field(2048, gt=0)
    log_format: str = Field("text", pattern="^(text|json)$")
    log_level: str | None = Field(None, pattern="(?i)^(debug|info|warning|error)$")
    quick_seconds: float = Field(3, gt=0)
    stalled_seconds: float = Field(12, ge=1)

    allowed_hosts: Annotated[tuple[_Host, ...], NoDecode, _LIST] = ()
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], NoDecode, _LIST] = ()
    session_hours: float = Field(168, gt=0, le=8760)
    session_idle_hours: float = Field(8, ge=0.1, le=8760)

    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_label: str | None = None
    oidc_create_accounts: bool = False
    oidc_allowed_domains: Annotated[tuple[_Domain, ...], NoDecode, _LIST] = ()
    oidc_verified_claim: str = "email_verified"
    oidc_keep_passwords: bool = True

    @field_validator("oidc_issuer")
    @classmethod
    def _over_https(cls, issuer: str | None) -> str | None:
        if issuer and not is_protected(issuer):
            raise ValueError("it must start with https://")
        return issuer

    @field_validator("oidc_client_id", "oidc_client_secret")
    @classmethod
    def _given_with_the_issuer(cls, value: object, info: ValidationInfo) -> object:
        if info.data.get("oidc_issuer") and not value:
            raise ValueError("it is needed with PARAPET_OIDC_ISSUER")
        return value

    @field_validator("oidc_keep_passwords")
    @classmethod
    def _leaving_a_way_in(cls, keep: bool, info: ValidationInfo) -> bool:
        if not keep and not info.data.get("oidc_issuer"):
            raise ValueError("without passwords, PARAPET_OIDC_ISSUER is needed")
        return keep

    def link_to(self, path: str) -> str:
        return f"{(self.public_url or 'http://127.0.0.1:8000').rstrip('/')}{path}"
