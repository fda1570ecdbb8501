"""Who may reach the page: a browser on this computer, at the address with the token.

The token is the first part of every path. A cookie would be sent to every other port too.
"""

from collections.abc import Iterable
from hmac import compare_digest
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "Open the whole address that hrlq-sat printed when it started. It is new each time.\n"
_HTTP_PORT = 80


def guarded(application: WSGIApplication, token: str, port: int) -> WSGIApplication:
    ending = "" if port == _HTTP_PORT else f":{port}"
    hosts = (f"127.0.0.1{ending}", f"localhost{ending}")

    def admit(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        host = environ.get("HTTP_HOST")
        given, _, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        is_ours = host in hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")
        if not (is_ours and compare_digest(given.encode(), token.encode())):
            return Response(_REFUSAL, 403, HEADERS, "text/plain")(environ, start_response)
        inner = {"SCRIPT_NAME": f"/{token}", "PATH_INFO": f"/{path}"}
        return application(environ | inner, start_response)

    return admit
