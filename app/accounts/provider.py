"""Talking to the OpenID Connect provider: the code flow, with PKCE."""

import hmac
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.httpx_client import OAuth2Client
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry
from pydantic import AfterValidator, BaseModel

from app.accounts.identities import Claimed
from app.platform.settings import Settings, is_protected

# Public keys only: neither “none” nor a shared secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_TIMEOUT = 10
_CLOCK_SKEW = 60
_METADATA_KEPT = 300


class ProviderError(Exception):
    """For the log. It names the cause, and holds no token."""


@dataclass(frozen=True)
class Attempt:
    """One sign-in. Its state, nonce and PKCE verifier derive from a secret that one browser holds."""

    secret: str
    callback: str

    def derived(self, purpose: str) -> str:
        return hmac.digest(self.secret.encode(errors="replace"), purpose.encode(), "sha256").hex()


def _protected(url: str) -> str:
    if not is_protected(url):
        raise ValueError("it must start with https://")
    return url


_Endpoint = Annotated[str, AfterValidator(_protected)]


class _Metadata(BaseModel):
    issuer: str
    authorization_endpoint: _Endpoint
    token_endpoint: _Endpoint
    jwks_uri: _Endpoint
    userinfo_endpoint: _Endpoint | None = None
    token_endpoint_auth_methods_supported: tuple[str, ...] = ("client_secret_basic",)


@contextmanager
def _asking() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, JoseError, httpx2.HTTPError, ValueError, KeyError, TypeError) as error:
        raise ProviderError(f"{type(error).__name__}: {error}"[:300]) from None


def _read(url: str, headers: dict[str, str] | None = None) -> Any:
    return httpx2.get(url, headers=headers, timeout=_TIMEOUT).raise_for_status().json()


@lru_cache(1)
def _discovered(issuer: str, _period: float) -> _Metadata:
    found = _Metadata.model_validate(_read(f"{issuer.rstrip('/')}/.well-known/openid-configuration"))
    if found.issuer != issuer:
        raise ProviderError(f"PARAPET_OIDC_ISSUER is {issuer}, but the provider calls itself {found.issuer}")
    return found


def _metadata(settings: Settings) -> _Metadata:
    return _discovered(settings.oidc_issuer, time.monotonic() // _METADATA_KEPT)


def _client(settings: Settings, metadata: _Metadata, attempt: Attempt) -> Any:
    assert settings.oidc_client_secret is not None
    is_basic = "client_secret_basic" in metadata.token_endpoint_auth_methods_supported
    return OAuth2Client(
        settings.oidc_client_id,
        settings.oidc_client_secret.get_secret_value(),
        token_endpoint_auth_method="client_secret_basic" if is_basic else "client_secret_post",
        scope="openid email profile",
        redirect_uri=attempt.callback,
        code_challenge_method="S256",
        timeout=_TIMEOUT,
    )


def authorization_url(settings: Settings, attempt: Attempt) -> str:
    with _asking(), _client(settings, metadata := _metadata(settings), attempt) as client:
        proofs = {name: attempt.derived(name) for name in ("state", "nonce", "code_verifier")}
        return str(client.create_authorization_url(metadata.authorization_endpoint, **proofs)[0])


def _validated(settings: Settings, metadata: _Metadata, attempt: Attempt, tokens: Any) -> dict[str, Any]:
    # The keys are read each time, so that one the provider has withdrawn signs nobody in.
    keys = KeySet.import_key_set(_read(metadata.jwks_uri))
    registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    token = jwt.decode(tokens["id_token"], keys, registry=registry)
    client_id = settings.oidc_client_id
    required = {"iss": metadata.issuer, "aud": client_id}
    claims = CodeIDToken(
        token.claims,
        token.header,
        {name: {"essential": True, "value": value} for name, value in required.items()},
        {"nonce": attempt.derived("nonce"), "client_id": client_id, "access_token": tokens["access_token"]},
    )
    claims.validate(leeway=_CLOCK_SKEW)
    return dict(claims)


def redeem(settings: Settings, attempt: Attempt, code: str) -> Claimed:
    """Whom the provider has signed in."""
    with _asking(), _client(settings, metadata := _metadata(settings), attempt) as client:
        verifier = attempt.derived("code_verifier")
        tokens = client.fetch_token(
            metadata.token_endpoint, grant_type="authorization_code", code=code, code_verifier=verifier
        )
        claims = _validated(settings, metadata, attempt, tokens)
        if not {"email", settings.oidc_verified_claim} <= claims.keys() and metadata.userinfo_endpoint:
            more = dict(
                _read(metadata.userinfo_endpoint, {"Authorization": f"Bearer {tokens['access_token']}"})
            )
            if more["sub"] != claims["sub"]:
                raise ProviderError("The user information is about someone else than the ID token")
            # An address and the word that it is verified must come from one source.
            claims = more if "email" in more else claims
        verified = claims.get(settings.oidc_verified_claim)
        return Claimed(
            issuer=metadata.issuer,
            subject=claims["sub"],
            email=claims.get("email") or "",
            is_verified=verified is True or verified == "true",
            name=claims.get("name") or "",
        )
