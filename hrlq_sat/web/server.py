"""Listen on this computer only."""

import logging
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from waitress import create_server

from hrlq_sat.support import limits
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import PathLike
from hrlq_sat.web.app import create_app
from hrlq_sat.web.folder import Folder
from hrlq_sat.web.session import Session

_LOOPBACK = "127.0.0.1"


@contextmanager
def listening(folder: PathLike, port: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """The page's address, and a function that serves it until Ctrl-C."""
    session, token = Session(Folder(folder)), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError:
        raise InputError(f"port {port} is taken or not allowed; leave out --port") from None
    port = listener.getsockname()[1]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # Requests take turns by design.
    server = create_server(
        create_app(session, token, port),
        sockets=[listener],
        # A little over the limit is let in, so that the page can refuse it in its own words.
        max_request_body_size=2 * limits.MAX_FILE_BYTES,
    )
    try:
        yield f"http://{_LOOPBACK}:{port}/{token}/", server.run
    finally:
        session.close()
        server.close()
