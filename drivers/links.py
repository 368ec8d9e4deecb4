"""Serial ports and sockets, shared in turn by the devices that are wired to them."""

import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from time import monotonic
from typing import Annotated, Any, Protocol

from pydantic import AfterValidator, Field

from tauwall.drivers.errors import BadSettings, LinkLost
from tauwall.drivers.settings import DriverSettings, Seconds, Upper

_SOCKET = re.compile(r"socket://([\w.-]+):(\d{1,5})", re.IGNORECASE)
_SERIAL_POLL = 0.01


def _port(name: str) -> str:
    name = name.strip()
    match = _SOCKET.fullmatch(name)
    if match and 0 < int(match[2]) < 65536:
        return name.lower()
    if not name or "://" in name or not name.isprintable():
        raise ValueError(
            f'{name!r} is not a port; write it like "COM3", "/dev/ttyUSB0" or "socket://HOST:PORT"'
        )
    return name.upper() if re.fullmatch(r"(?i)com\d+", name) else name


def _framing(text: str) -> str:
    if not re.fullmatch(r"[78][NEO][12]", text):
        raise ValueError(f'{text!r} is not a framing; write data bits, parity, stop bits: "8N1"')
    return text


Port = Annotated[
    str,
    AfterValidator(_port),
    Field(description="Serial port, such as COM3 or /dev/ttyUSB0, or socket://HOST:PORT"),
]
Baud = Annotated[int, Field(ge=300, le=4_000_000, description="Baud rate")]
Framing = Annotated[
    str, Upper, AfterValidator(_framing), Field(description="Data bits, parity and stop bits")
]
Timeout = Annotated[Seconds, Field(gt=0, le=60, description="Longest wait for a reply, in s")]
Interval = Annotated[Seconds, Field(ge=0.001, le=3600, description="Time between readings, in s")]
Echo = Annotated[bool, Field(description="The converter sends each request back before the reply")]


class SerialSettings(DriverSettings):
    port: Port
    baud: Baud = 9600
    framing: Framing = "8N1"
    timeout: Timeout = 1.0


class Wire(Protocol):
    def send(self, data: bytes) -> None: ...

    def receive(self, wait: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Nothing, after `wait` seconds."""

    def close(self) -> None: ...


class _SocketWire:
    """pyserial's own socket:// cannot tell how much has arrived, and sleeps on closing."""

    def __init__(self, host: str, port: int, timeout: float) -> None:
        self._timeout = timeout
        self._socket = socket.create_connection((host, port), timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        self._socket.settimeout(self._timeout)
        self._socket.sendall(data)

    def receive(self, wait: float) -> bytes:
        self._socket.settimeout(wait)
        try:
            data = self._socket.recv(65536)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionResetError("the other end closed it")
        return data

    def close(self) -> None:
        self._socket.close()


class _SerialWire:
    def __init__(self, port: str, baud: int, framing: str, timeout: float, rts: bool) -> None:
        import serial

        bits, parity, stop = int(framing[0]), framing[1], int(framing[2])
        # The time-out is set once: changing it reprograms the port, which can drop bytes.
        self._serial: Any = serial.Serial(
            port, baud, bits, parity, stop, _SERIAL_POLL, write_timeout=timeout, exclusive=True
        )
        self._key_rts = rts
        if rts:
            self._serial.rts = False

    def send(self, data: bytes) -> None:
        if self._key_rts:
            self._serial.rts = True
        self._serial.write(data)
        if self._key_rts:
            self._serial.flush()
            self._serial.rts = False

    def receive(self, wait: float) -> bytes:
        deadline = monotonic() + wait
        data = self._serial.read(self._serial.in_waiting)
        while not data and monotonic() < deadline:
            data = self._serial.read(1)
        return bytes(data + self._serial.read(self._serial.in_waiting))

    def close(self) -> None:
        self._serial.close()


class Link:
    """One port. A device holds `turn()` from its request to the end of the reply."""

    def __init__(self, port: str, baud: int, framing: str, rts: bool = False) -> None:
        self.port, self.baud, self.framing, self._rts = port, baud, framing, rts
        self.is_socket = port.startswith("socket://")
        self.quiet_gap = 0.0
        self.last_traffic = 0.0
        self._wire: Wire | None = None
        self._users: set[object] = set()
        self._queue: list[tuple[bool, int]] = []
        self._tickets = count()
        self._busy = False
        self._changed = threading.Condition()

    @contextmanager
    def turn(self, urgent: bool = False) -> Iterator[None]:
        """First come, first served; but an urgent turn waits only for the exchange under way."""
        with self._changed:
            ticket = (not urgent, next(self._tickets))
            self._queue.append(ticket)
            try:
                self._changed.wait_for(lambda: not self._busy and min(self._queue) == ticket)
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()
            self._busy = True
        try:
            yield
        finally:
            with self._changed:
                self._busy = False
                self._changed.notify_all()

    def open(self, user: object, timeout: float, urgent: bool = False) -> None:
        """Join the port's users, and open it unless it is open."""
        with self.turn(urgent):
            if self._wire is None:
                try:
                    self._wire = self._new_wire(timeout)
                except Exception as error:  # termios.error, for one, is no OSError
                    raise LinkLost(f"{self.port} cannot be opened: {error}.") from None
            self._users.add(user)

    def _new_wire(self, timeout: float) -> Wire:
        if match := _SOCKET.fullmatch(self.port):
            return _SocketWire(match[1], int(match[2]), timeout)
        return _SerialWire(self.port, self.baud, self.framing, timeout, self._rts)

    def release(self, user: object) -> None:
        """Leave. The last user to leave closes the port."""
        if user in self._users:
            with self.turn():
                self._users.discard(user)
                if not self._users:
                    self._drop()

    def _drop(self) -> None:
        wire, self._wire = self._wire, None
        if wire is not None:
            with suppress(Exception):
                wire.close()

    @contextmanager
    def _open_wire(self) -> Iterator[Wire]:
        if self._wire is None:
            raise LinkLost(f"{self.port} is not open.")
        try:
            yield self._wire
        except Exception as error:
            self._drop()
            raise LinkLost(f"The link on {self.port} was lost: {error}.") from None

    def send(self, data: bytes) -> None:
        with self._open_wire() as wire:
            wire.send(data)
        self.last_traffic = monotonic()

    def receive(self, wait: float) -> bytes:
        with self._open_wire() as wire:
            data = wire.receive(max(wait, 0.0))
        if data:
            self.last_traffic = monotonic()
        return data


class LinkPool:
    """The ports of one rig. Give the same pool to all of its devices."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}
        self._lock = threading.Lock()

    def link(self, port: str, baud: int, framing: str, rts: bool = False) -> Link:
        """The link on `port`, not yet opened. Devices on one port must agree on its settings."""
        with self._lock:
            link = self._links.setdefault(port, Link(port, baud, framing, rts))
        if (link.baud, link.framing) != (baud, framing):
            raise BadSettings(
                f"Devices on {port} ask for both {link.baud} {link.framing} and {baud} {framing}.",
                "Give devices that share a port the same baud and framing.",
            )
        return link
