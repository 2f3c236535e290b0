"""The display's own process. It serves the page, and carries frames and commands without reading them.

The token is in the path, since a cookie would go to every other port of the host.
"""

import asyncio
import logging
import secrets
import socket
import sys
from collections import deque
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Final

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.http import HttpProcessingError

from hil.dmi.channel import ALL, HEARTBEAT_S, LARGEST_PACKET, LONGEST_COMMAND, pack, unpack

MOST_BROWSERS: Final = 8

_PAGE: Final = Path(__file__).parent / "page"
_TYPES: Final = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; connect-src ws://{}; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# The token is in the address, so neither a cache nor another site may learn that.
_HEADERS: Final = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_PING_S: Final = 4.0  # a browser that does not answer within half as long again is dropped
_IN_FLIGHT_BYTES: Final = 1 << 15  # so that a slow browser gets few stale frames
_MOST_REPLIES: Final = 16
_FAREWELL_S: Final = 0.5


class _Browser:
    """Of the frames that it has not been sent, it keeps only the newest."""

    def __init__(self, websocket: web.WebSocketResponse, frame: str | None) -> None:
        self.websocket, self.frame = websocket, frame
        self.replies: deque[str] = deque(maxlen=_MOST_REPLIES)
        self.has_news = asyncio.Event()
        self.has_news.set()
        self.is_dismissed = False

    async def keep_told(self) -> None:
        with suppress(ConnectionError):
            while self.frame or self.replies or not self.is_dismissed:
                if self.replies:
                    await self.websocket.send_str(self.replies.popleft())
                elif self.frame:
                    frame, self.frame = self.frame, None
                    await self.websocket.send_str(frame)
                else:
                    await self.has_news.wait()
                    self.has_news.clear()
            await self.websocket.close(code=WSCloseCode.GOING_AWAY)


class _Server:
    def __init__(self, bench: socket.socket, port: int, token: str) -> None:
        self._bench, self._token = bench, token.encode()
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        self._files = {path.relative_to(_PAGE).as_posix(): path for path in _PAGE.rglob("*") if path.suffix in _TYPES}
        self._browsers: dict[int, _Browser] = {}
        self._numbers = count(ALL + 1)
        self._frame: str | None = None
        self._turn = asyncio.Lock()

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        token, slash, name = request.rel_url.raw_path[1:].partition("/")
        if host not in self._hosts:
            return _refusal(403, "The display answers only to 127.0.0.1 and localhost, on its own port.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":  # browsers send it with every socket
            return _refusal(403, "The display answers only its own page.")
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return _refusal(403, "Open the whole link that `evc run --dmi` printed. Each run has a new one.")
        if request.method not in ("GET", "HEAD"):
            return _refusal(405, "The display takes only GET.")
        if not slash:
            return web.Response(status=307, headers={**_HEADERS, "Location": f"/{token}/"})
        if name == "socket":
            return await self._talk(request)
        if (path := self._files.get(name or "index.html")) is None:
            return _refusal(404, "The display has no such file.")
        headers = {**_HEADERS, "Content-Type": _TYPES[path.suffix], "Content-Security-Policy": _POLICY.format(host)}
        return web.Response(body=path.read_bytes(), headers=headers)

    async def follow_bench(self) -> None:
        """Until it has finished, or died."""
        with suppress(OSError):
            while packet := await asyncio.get_running_loop().sock_recv(self._bench, LARGEST_PACKET):
                number, text = unpack(packet)
                if number == ALL:
                    self._frame = text
                    for browser in self._browsers.values():
                        browser.frame = text
                        browser.has_news.set()
                elif asker := self._browsers.get(number):
                    asker.replies.append(text)
                    asker.has_news.set()

    async def show_life(self) -> None:
        while True:
            await self._tell_bench(ALL)
            await asyncio.sleep(HEARTBEAT_S)

    async def say_farewell(self) -> None:
        for browser in self._browsers.values():
            browser.is_dismissed = True
            browser.has_news.set()
        with suppress(TimeoutError):
            async with asyncio.timeout(_FAREWELL_S):
                while self._browsers:
                    await asyncio.sleep(0.01)

    async def _talk(self, request: web.BaseRequest) -> web.StreamResponse:
        websocket = web.WebSocketResponse(heartbeat=_PING_S, max_msg_size=LONGEST_COMMAND + 1, compress=False)
        if (transport := request.transport) is None or not websocket.can_prepare(request).ok:
            return _refusal(400, "This address is a WebSocket.")
        if len(self._browsers) >= MOST_BROWSERS:
            return _refusal(503, f"The display serves {MOST_BROWSERS} browsers at most. Close one.")
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _IN_FLIGHT_BYTES)
        number = next(self._numbers)
        browser = self._browsers[number] = _Browser(websocket, self._frame)
        telling = None
        try:
            await websocket.prepare(request)
            await self._tell_bench(ALL)
            telling = asyncio.create_task(browser.keep_told())
            async for message in websocket:
                if message.type is not WSMsgType.TEXT:
                    await websocket.close(code=WSCloseCode.UNSUPPORTED_DATA, drain=False)
                    break
                await self._tell_bench(number, message.data)
        finally:
            del self._browsers[number]
            await self._tell_bench(ALL)
            if telling and not browser.is_dismissed:
                telling.cancel()
            if transport.get_write_buffer_size():  # it would hold the socket open for a browser that never reads
                transport.abort()
        return websocket

    async def _tell_bench(self, number: int, command: str = "") -> None:
        """No command is lost: while the bench is behind, no more is read from the browsers."""
        async with self._turn:
            packet = pack(number, str(len(self._browsers)) if number == ALL else command)
            with suppress(OSError):
                await asyncio.get_running_loop().sock_sendall(self._bench, packet)


def _refusal(status: int, why: str) -> web.Response:
    return web.Response(status=status, text=why, headers={**_HEADERS, "Content-Security-Policy": "default-src 'none'"})


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A malformed request gets its 400, and must not fill the user's terminal."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | ConnectionError))


async def _serve(bench: socket.socket, listener: socket.socket, token: str) -> None:
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    server = _Server(bench, listener.getsockname()[1], token)
    runner = web.ServerRunner(web.Server(server.handle, access_log=None), shutdown_timeout=_FAREWELL_S)
    await runner.setup()
    await web.SockSite(runner, listener).start()
    heartbeat = asyncio.create_task(server.show_life())
    await server.follow_bench()
    heartbeat.cancel()
    await server.say_farewell()
    await runner.cleanup()


def main() -> None:
    """Its arguments are the sockets. The token comes first from the bench, since anybody can read a command line."""
    bench, listener = (socket.socket(fileno=int(argument)) for argument in sys.argv[1:])
    if token := bench.recv(LARGEST_PACKET).decode():
        bench.setblocking(False)
        asyncio.run(_serve(bench, listener, token))
