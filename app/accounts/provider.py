"""Talking to the OpenID Connect provider: the code flow, with PKCE."""

import hmac
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Annotated, Any
from urllib.parse import quote_plus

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
# Microsoft Entra ID's word that the address is in a domain that its owner has verified. It sends no other.
_ENTRA_VERIFIED = "xms_edov"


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


@cache
def _trust() -> ssl.SSLContext:
    """Reading the authorities' certificates takes longer than a request."""
    return httpx2.create_ssl_context()


def _read(url: str, headers: dict[str, str] | None = None) -> Any:
    return httpx2.get(url, headers=headers, timeout=_TIMEOUT, verify=_trust()).raise_for_status().json()


@lru_cache(1)
def _discovered(issuer: str, _period: float) -> _Metadata:
    found = _Metadata.model_validate(_read(f"{issuer.rstrip('/')}/.well-known/openid-configuration"))
    if found.issuer != issuer:
        raise ProviderError(f"PARAPET_OIDC_ISSUER is {issuer}, but the provider calls itself {found.issuer}")
    return found


def _metadata(settings: Settings) -> _Metadata:
    return _discovered(settings.oidc_issuer, time.monotonic() // _METADATA_KEPT)


def _client(settings: Settings, attempt: Attempt) -> Any:
    assert settings.oidc_client_secret is not None
    return OAuth2Client(
        settings.oidc_client_id,
        settings.oidc_client_secret.get_secret_value(),
        token_endpoint_auth_method="client_secret_post",
        scope="openid email profile",
        redirect_uri=attempt.callback,
        code_challenge_method="S256",
        timeout=_TIMEOUT,
        verify=_trust(),
    )


def authorization_url(settings: Settings, attempt: Attempt) -> str:
    with _asking(), _client(settings, attempt) as client:
        metadata = _metadata(settings)
        proofs = {name: attempt.derived(name) for name in ("state", "nonce", "code_verifier")}
        return str(client.create_authorization_url(metadata.authorization_endpoint, **proofs)[0])


def _tokens(settings: Settings, metadata: _Metadata, attempt: Attempt, code: str) -> Any:
    with _client(settings, attempt) as client:
        fetch = partial(
            client.fetch_token,
            metadata.token_endpoint,
            grant_type="authorization_code",
            code=code,
            code_verifier=attempt.derived("code_verifier"),
        )
        if "client_secret_basic" not in metadata.token_endpoint_auth_methods_supported:
            return fetch()
        # RFC 6749, 2.3.1 wants both parts form-encoded, which authlib does not do.
        plain = client.client_id, client.client_secret
        encoded = quote_plus(client.client_id), quote_plus(client.client_secret)
        try:
            return fetch(auth=httpx2.BasicAuth(*encoded))
        except AuthlibBaseError as error:
            if error.error != "invalid_client" or encoded == plain:
                raise
        # Not every provider decodes them.
        return fetch(auth=httpx2.BasicAuth(*plain))


def _is_verified(claims: dict[str, Any], name: str) -> bool | None:
    """None if the claims do not say."""
    if name == "email_verified" and name not in claims:
        name = _ENTRA_VERIFIED
    if (said := claims.get(name)) is None:
        return None
    return str(said).lower() in (("true", "1") if name == _ENTRA_VERIFIED else ("true",))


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
    with _asking():
        metadata = _metadata(settings)
        tokens = _tokens(settings, metadata, attempt, code)
        claims = _validated(settings, metadata, attempt, tokens)
        is_settled = "email" in claims and _is_verified(claims, settings.oidc_verified_claim) is not None
        if not is_settled and metadata.userinfo_endpoint:
            more = dict(
                _read(metadata.userinfo_endpoint, {"Authorization": f"Bearer {tokens['access_token']}"})
            )
            if more["sub"] != claims["sub"]:
                raise ProviderError("The user information is about someone else than the ID token")
            # An address and the word that it is verified must come from one source.
            claims = more if "email" in more else claims
        return Claimed(
            issuer=metadata.issuer,
            subject=claims["sub"],
            email=claims.get("email") or "",
            is_verified=bool(_is_verified(claims, settings.oidc_verified_claim)),
            name=claims.get("name") or "",
        )
