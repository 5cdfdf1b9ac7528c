"""The transmit frequency. The mock's replies are those of rigctld 4.5.4 with its dummy rig."""

import contextlib
import socket
import threading

import pytest

from hfmeas import InstrumentError
from hfmeas.drivers import rigctld

RECEIVE, TRANSMIT = "7010000", "7200000"
SIMPLEX = {"\\chk_vfo": "0", "f": RECEIVE, "s": "0\nVFOA", "i": TRANSMIT}
SPLIT = SIMPLEX | {"s": "1\nVFOB"}


def in_vfo_mode(replies):
    return {f"{letter} currVFO": replies[letter] for letter in "fsi"} | {"\\chk_vfo": "1"}


@contextlib.contextmanager
def rig(replies):
    """What is not in `replies` gets no answer."""

    def serve():
        with contextlib.suppress(OSError), listener.accept()[0] as client:
            for line in client.makefile():
                if line.strip() in replies:
                    client.sendall(f"{replies[line.strip()]}\n".encode())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        with contextlib.closing(rigctld.Rigctld(f"127.0.0.1:{listener.getsockname()[1]}")) as ours:
            yield ours


@pytest.mark.parametrize(
    ("replies", "wanted"),
    [
        pytest.param(SIMPLEX, RECEIVE, id="simplex"),
        pytest.param(SPLIT, TRANSMIT, id="split"),
        pytest.param(in_vfo_mode(SIMPLEX), RECEIVE, id="vfo"),
        pytest.param(in_vfo_mode(SPLIT), TRANSMIT, id="vfo-split"),
        pytest.param(in_vfo_mode(SPLIT) | {"\\chk_vfo": "CHKVFO 1"}, TRANSMIT, id="older-vfo"),
        pytest.param(SIMPLEX | {"s": "RPRT -11", "\\chk_vfo": "RPRT -1"}, RECEIVE, id="no-split"),
        pytest.param({"f": RECEIVE}, RECEIVE, id="answers-only-f"),
    ],
)
def test_the_frequency_is_the_one_that_is_sent_on(replies, wanted):
    with rig(replies) as ours:
        assert [ours.frequency_hz(), ours.frequency_hz()] == [float(wanted)] * 2


def test_split_is_followed_as_it_is_switched():
    replies = dict(SIMPLEX)
    with rig(replies) as ours:
        before = ours.frequency_hz()
        replies |= SPLIT
        assert (before, ours.frequency_hz()) == (float(RECEIVE), float(TRANSMIT))


@pytest.mark.parametrize("change", [{"i": "RPRT -11"}, {"i": "0"}, {"s": "RPRT -5"}])
def test_the_receive_frequency_never_stands_in(change):
    with rig(SPLIT | change) as ours, pytest.raises(InstrumentError) as caught:
        ours.frequency_hz()
    assert caught.value.code == "no-frequency"
