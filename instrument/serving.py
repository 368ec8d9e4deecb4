"""Where a rig's simulated devices are served for other programs, and a rig file that finds them."""

import re
from pathlib import Path

import tomlkit

from tauwall.instrument.acquisition.devices import Tables
from tauwall.instrument.calibration.in_rig import path_from
from tauwall.instrument.rig import Rig

_LOOPBACK = re.compile(
    r"(?i)(?:socket://|TCPIP\d*::)(?:127\.0\.0\.1|localhost)::?(\d{1,5})(?:::SOCKET)?"
)


def link_in(table: object) -> str:
    """A device table's port or VISA address."""
    keys = table if isinstance(table, dict) else {}
    return str(keys.get("port") or keys.get("address") or "").strip()


def loopback_ports(tables: Tables) -> dict[str, int]:
    """The port of each device that is addressed on this computer.

    >>> loopback_ports({"a": {"port": "socket://127.0.0.1:5020"}, "b": {"port": "COM3"}})
    {'a': 5020}
    """
    found = {name: _LOOPBACK.fullmatch(link_in(table)) for name, table in tables.items()}
    return {name: int(at[1]) for name, at in found.items() if at and int(at[1]) < 65536}


def pointed_at(rig: Rig, tables: Tables, folder: Path, new_folder: Path) -> str:
    """The text of a rig in `folder`, with these [devices] tables, to be kept in `new_folder`."""
    document = tomlkit.parse(rig.text)
    document["name"] = f"{rig.name} (simulated devices)"
    for name, table in tables.items():
        for key, value in table.items():
            if rig.file.devices[name].get(key) != value:
                document["devices"][name][key] = value
    for name, sensor in rig.file.sensors.items():
        if sensor.calibration:
            path = folder / sensor.calibration.replace("\\", "/")
            document["sensors"][name]["calibration"] = path_from(new_folder, path)
    return tomlkit.dumps(document)
