import threading

import pytest

from tauwall.drivers.errors import BadFrame, BadSettings, DeviceError, Refused, Silence
from tauwall.drivers.links import LinkPool
from tauwall.drivers.registry import make_pump
from tauwall.simulators.modbus import crc
from tests.drivers.bench import (
    CASES,
    HASTY,
    PATIENT,
    SteppedClock,
    bench,
    fails_with,
    scripted,
    until,
)

DRIVE = {"driver": "delta_vfd_e", "port": "COM3"}


def running(rig, timeout=PATIENT):
    pump = rig.connected("pump", timeout)
    until(lambda: pump.set_frequency(30) or pump.start() or True)
    return pump


@pytest.mark.parametrize(
    "settings", [{}, {"mode": "RTU"}, {"mode": "rtu", "echo": True, "unit": 7}]
)
def test_runs_and_stops(settings):
    with bench({"pump": DRIVE | settings}, max_speed=10, max_frequency=50) as rig:
        pump = running(rig)
        rig.clock.time += 10
        status = pump.status()
        assert (status.running, status.frequency, status.setpoint, status.fault) == (
            True,
            30,
            30,
            0,
        )
        assert rig.rig.pump.speed == 6
        pump.stop()
        assert not rig.rig.pump.running
        assert not pump.status().running


def test_an_undeclared_echo_is_not_taken_for_the_drives_reply():
    with bench({"pump": DRIVE | {"echo": True}}) as rig:
        pump = rig.connected("pump", HASTY, echo=False)
        rig.rig.inject("silence", "pump")
        with pytest.raises((Silence, BadFrame)):
            pump._client.write(0x2000, 1)


def test_sends_the_manuals_frames():
    def rtu(text):
        return bytes.fromhex(text) + crc(bytes.fromhex(text))

    states = ["0500", "0500", "0500", "0503", "0501"]
    replies = {
        rtu("010321000004"): [rtu(f"0103080000{state}0BB80000") for state in states],
        rtu("010309020001"): rtu("0103020001"),
    }
    for frame in ("010620010BB8D488", "01062000000203CB", "01062000000143CA"):
        replies[bytes.fromhex(frame)] = [bytes.fromhex(frame)]
    with scripted(replies) as port:
        table = DRIVE | {"port": port, "mode": "rtu", "timeout": PATIENT}
        pump = make_pump("pump", table, SteppedClock(), LinkPool())
        pump.connect()
        pump.set_frequency(30)
        pump.start()
        pump.stop()
        pump.close()
    assert not any(left for left in replies.values() if isinstance(left, list))


@pytest.mark.parametrize(("seconds", "enabled"), [(0, False), (3.5, True)])
def test_reads_the_watchdog(seconds, enabled):
    with bench({"pump": DRIVE}, watchdog=seconds) as rig:
        watchdog = rig.connected("pump").watchdog()
    assert (watchdog.enabled, watchdog.timeout) == (enabled, seconds)
    assert "09.03" in watchdog.advice


def test_a_time_out_that_only_warns_is_no_watchdog():
    with bench({"pump": DRIVE}) as rig:
        pump = rig.connected("pump")
        pump._client.write(0x0902, 0)
        assert not pump.watchdog().enabled


def test_the_watchdog_stops_a_pump_that_nobody_polls():
    with bench({"pump": DRIVE}) as rig:
        pump = running(rig)
        pump._client.write(0x0903, 1)
        assert until(lambda: rig.rig.pump.watchdog_tripped)
        assert not pump.status().running


def test_a_drive_fault_shows_and_bars_a_start():
    with bench({"pump": DRIVE}) as rig:
        pump = running(rig)
        rig.rig.inject("drive_fault", "pump")
        status = pump.status()
        assert (status.running, status.fault, status.fault_text) == (False, 1, "over-current")
        with pytest.raises(Refused, match="over-current"):
            pump.start()


def test_will_not_start_a_drive_that_it_could_not_stop():
    with bench({"pump": DRIVE}) as rig:
        pump = rig.connected("pump")
        pump._client.write(0x0201, 0)
        with pytest.raises(Refused, match=r"02\.01"):
            pump.start()


def test_stops_a_drive_that_turns_the_wrong_way():
    with bench({"pump": DRIVE | {"direction": "reverse"}}) as rig:
        with pytest.raises(Refused, match="not turning forward"):
            rig.connected("pump", direction="forward").start()
        assert not rig.rig.pump.running


def test_a_frequency_that_is_not_taken():
    with bench({"pump": DRIVE}, max_frequency=50) as rig:
        pump = rig.connected("pump", HASTY)
        assert "holds 50 Hz" in str(fails_with(Refused, lambda: pump.set_frequency(55)))
        for hertz in (-1, float("nan"), 700):
            with pytest.raises(BadSettings):
                pump.set_frequency(hertz)


@pytest.mark.parametrize(
    "fault", ["disconnect", "silence", "torn_frame", "bad_checksum", "late_reply"]
)
def test_a_stop_gets_through_a_passing_fault(fault):
    with bench({"pump": DRIVE}) as rig:
        pump = running(rig, 0.25)
        rig.rig.inject(fault, "pump", count=1, delay=0.3)
        try:
            pump.stop()
        except Silence:  # only on a machine too busy to answer three times
            until(lambda: not rig.rig.pump.running)
        assert not rig.rig.pump.running


@pytest.mark.parametrize("cause", ["silence", "ignored"])
def test_an_unconfirmed_stop_is_loud(cause):
    with bench({"pump": DRIVE}) as rig:
        pump = running(rig, HASTY)
        if cause == "silence":
            rig.rig.inject("silence", "pump")
        else:
            until(lambda: pump._client.write(0x0201, 0) is None)
        with pytest.raises(DeviceError, match="emergency stop"):
            pump.stop()
        assert rig.rig.pump.running


def test_three_devices_on_one_bus_each_get_their_own_replies():
    line = {"port": "COM3", "baud": 19200, "framing": "8E1"}
    devices = {
        "pump": DRIVE | line | {"mode": "rtu", "unit": 1},
        "keller": {"driver": "keller_series30", "unit": 2} | line,
        "mag": {"driver": "siemens_mag6000", "unit": 3} | line,
    }
    sensors = {"dp": CASES["keller"].sensor("keller"), "flow": CASES["mag6000"].sensor("mag")}
    with bench(devices, sensors) as rig:
        assert len({overrides["port"] for overrides in rig.rig.overrides.values()}) == 1
        rig.rig.apply_load("dp", 50_000)
        rig.rig.apply_load("flow", 0.25)
        pump, found = running(rig), {"keller": [], "mag": []}

        def poll(source):
            found[source.name] += [source.read()[0].value[0] for _ in range(40)]

        threads = [threading.Thread(target=poll, args=[rig.connected(name)]) for name in found]
        for thread in threads:
            thread.start()
        assert all(pump.status().setpoint == 30 for _ in range(40))
        for thread in threads:
            thread.join()
    assert found == {"keller": [0.5] * 40, "mag": [0.25] * 40}


def test_a_stop_goes_ahead_of_neighbours_that_wait_for_the_bus():
    with bench({"pump": DRIVE}) as rig:
        pump = running(rig)
        link, seen = rig.pool.serial(pump.settings), []
        link.open("neighbour", PATIENT)

        def neighbour():
            with link.turn("neighbour"):
                seen.append(rig.rig.pump.running)

        threads = [threading.Thread(target=job) for job in (neighbour, neighbour, pump.stop)]
        with link.turn("neighbour"):
            for waiting, thread in enumerate(threads, 1):
                thread.start()
                until(lambda waiting=waiting: len(link._queue) == waiting)
        for thread in threads:
            thread.join()
        link.release("neighbour")
    assert seen == [False, False]
