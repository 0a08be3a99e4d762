"""The server behind `cyclic-dash serve`: one process on waitress, which runs everywhere."""

import contextlib
import ipaddress
import logging
import signal
import socket
import sys

from waitress import create_server

from cyclic_dash import settings
from cyclic_dash.web.app import create_app, url_prefix
from cyclic_dash.web.capacity import make_room_for_connections

REQUEST_THREADS = 12
# A browser keeps six connections open, so an idle one must soon make way.
IDLE_SECONDS = 8
# It is set aside for documentation, so the route to it is the default one.
ELSEWHERE = ("192.0.2.1", 9)


def serve(host: str, port: int) -> None:
    settings.start_logging("WARNING")
    # They warn whenever a request or a connection waits, which is normal when a class arrives.
    logging.getLogger("waitress").setLevel(logging.ERROR)
    connections, sockets, app = make_room_for_connections(), listeners(host, port), create_app()
    server = create_server(
        app.server,
        sockets=sockets,
        threads=REQUEST_THREADS,
        connection_limit=connections,
        channel_timeout=IDLE_SECONDS,
        cleanup_interval=1,
        asyncore_use_poll=True,
    )
    bound, port = sockets[0].getsockname()[:2]
    listening = ipaddress.ip_address(bound)
    shared = room_address() if listening.is_unspecified else host * (not listening.is_loopback)
    app.server.config["ROOM_ORIGIN"] = shared and _origin(shared, port)
    own = shared or ("localhost" if listening.is_unspecified else host)
    print(f"Cyclic Dash is at {_origin(own, port)}{url_prefix()}", flush=True)
    if listening.is_unspecified and not shared:
        print("This computer is on no network, so nobody else can reach it.", flush=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        app.server.extensions["queue"].close()


def listeners(host: str, port: int) -> list[socket.socket]:
    """Left to bind them itself, waitress would share a port that is in use on Windows."""
    try:
        name = None if host == "*" else host.strip("[]")
        found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        places = sorted({(family, address) for family, *_, address in found})
        return [socket.create_server(address, family=family) for family, address in places]
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise OSError(f"can't listen on {host}:{port} ({cause}). Try another --port.") from None


def room_address() -> str:
    """This computer's address on its network, or nothing."""
    found = []
    # Connecting a datagram socket chooses a route, and sends nothing.
    with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.connect(ELSEWHERE)
        found.append(probe.getsockname()[0])
    with contextlib.suppress(OSError):
        found = found or socket.gethostbyname_ex(socket.gethostname())[2]
    usable = (each for each in map(ipaddress.ip_address, found) if not each.is_loopback)
    return next((str(each) for each in usable if not each.is_unspecified), "")


def _origin(host: str, port: int) -> str:
    name = host.strip("[]")
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
