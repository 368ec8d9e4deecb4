"""What can go wrong with a device. Each error says what happened and what to try."""


class DeviceError(Exception):
    """`message` says what happened, and `advice` what to try. `str()` gives both."""

    usual_advice = ""

    def __init__(self, message: str, advice: str | None = None) -> None:
        self.message = message
        self.advice = self.usual_advice if advice is None else advice
        super().__init__(message)

    def __str__(self) -> str:
        return f"{self.message} {self.advice}".strip()


class Silence(DeviceError):
    """No reply came in time. The link is still open, so reading again may work."""

    usual_advice = "Check its power and cable, and that its address and line settings match."


class BadFrame(DeviceError):
    """A reply was torn, failed its checksum or made no sense. Reading again may work."""

    usual_advice = "Check the baud rate and framing, the cable's shield, and the bus termination."


class Unreadable(BadFrame):
    """A whole line of plain text came, but not the one expected. It is kept in `reply`."""

    def __init__(self, who: str, reply: str) -> None:
        self.reply = reply[:80]
        advice = "Check its display for an error, and that it is the model named in the rig file."
        super().__init__(f"{who} answered {self.reply!r}, which cannot be read.", advice)


class Refused(DeviceError):
    """The device understood a request, and declined it or did not carry it out."""

    usual_advice = "Check the device's settings in the rig file against its manual."


class LinkLost(DeviceError):
    """The port cannot be opened, or has gone. Only `close()` and `connect()` can mend it."""

    usual_advice = "Check the cable and the port's name, and that no other program is using it."


class WrongDevice(DeviceError):
    """Something answered, but it is another model, or not the unit that was there before."""

    usual_advice = "Check which device is on this port, and the driver named in the rig file."


class BadSettings(DeviceError):
    """The rig file's settings for a device, or for one of its inputs, cannot be used."""
