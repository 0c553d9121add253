"""A small OpenID Connect provider on loopback. It signs in whoever `claims` names, and can be told to err."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

CLIENT_ID, SECRET = "parapet", "the-client-secret-of-these-tests"


def encoded(content):
    return base64.urlsafe_b64encode(content).rstrip(b"=").decode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("content-length", 0))).decode()
        status, answer = self.server.answer(url.path, dict(parse_qsl(body or url.query)), self.headers)
        self.send_response(status)
        self.send_header(*(("Location", answer) if status == 302 else ("Content-Type", "application/json")))
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    do_POST = do_GET

    def log_message(self, *_line):
        pass


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.settings = {
            "oidc_issuer": self.issuer,
            "oidc_client_id": CLIENT_ID,
            "oidc_client_secret": SECRET,
        }
        self.key = RSAKey.generate_key(2048, {"kid": "one"})
        self.reset()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def reset(self):
        self.claims = {
            "sub": "1001",
            "email": "owner@example.org",
            "email_verified": True,
            "name": "Operator",
        }
        self.metadata, self.userinfo, self.codes = {}, {}, {}
        self.secret, self.decode = SECRET, unquote_plus
        self.sign = lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, self.key)

    def answer(self, path, asked, headers):
        match path:
            case "/.well-known/openid-configuration":
                named = {
                    f"{x}_endpoint": f"{self.issuer}/{x}" for x in ("authorization", "token", "userinfo")
                }
                return 200, named | {"issuer": self.issuer, "jwks_uri": f"{self.issuer}/keys"} | self.metadata
            case "/keys":
                return 200, {"keys": [self.key.as_dict(private=False)]}
            case "/authorization":
                self.codes[code := secrets.token_hex()] = asked
                return 302, f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"
            case "/token":
                return self._tokens(asked, headers)
            case "/userinfo" if headers["authorization"] == "Bearer access":
                return 200, {"sub": self.claims["sub"]} | self.userinfo
        return 404, {}

    def _tokens(self, asked, headers):
        if basic := headers["authorization"]:
            given = map(self.decode, base64.b64decode(basic.removeprefix("Basic ")).decode().split(":", 1))
        else:
            given = asked["client_id"], asked["client_secret"]
        if (*given,) != (CLIENT_ID, self.secret) or (basic and "client_secret" in asked):
            return 401, {"error": "invalid_client"}
        first = self.codes.pop(asked["code"], {})
        proof = {
            "code_challenge": encoded(hashlib.sha256(asked["code_verifier"].encode()).digest()),
            "code_challenge_method": "S256",
            "redirect_uri": asked["redirect_uri"],
        }
        if not proof.items() <= first.items():
            return 400, {"error": "invalid_grant"}
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 300, "nonce": first["nonce"]}
        claims = {name: value for name, value in (claims | self.claims).items() if value is not None}
        return 200, {"access_token": "access", "token_type": "Bearer", "id_token": self.sign(claims)}
