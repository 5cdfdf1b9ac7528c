"""`-h`, `--band`, and options that are repeated."""

from pathlib import Path

import numpy as np
import pytest
import typer

from hfmeas import SimulatedBench, read_sweep
from hfmeas.cli.main import app
from support.sweeps import HF, codes, column, impedances, write_bench_files

LINE = "--z0 450 --vf 0.91 --loss 0.27dB/100m@10MHz --length 18m"


def walk(command, parent=None):
    context = command.context_class(command, parent, command.name, **command.context_settings)
    yield context
    for inner in getattr(command, "commands", {}).values():
        yield from walk(inner, context)


def megahertz(result):
    return list(column(result, "frequency_hz") / 1e6)


def test_every_command_has_h_and_whichever_has_at_repeats_it_and_has_band(cli):
    contexts = list(walk(typer.main.get_command(app)))
    assert len(contexts) > 30
    for context in contexts:
        options = {name: option for option in context.command.params for name in option.opts}
        assert "-h" in options, context.command_path
        if "--at" in options:
            assert "repeated" in options["--at"].help, context.command_path
            assert "repeated" in options["--band"].help, context.command_path
    for line in ("-h", "cal -h", "line list -h"):
        assert "Usage" in cli(line).out


@pytest.mark.parametrize(
    "command",
    [
        "show antenna.s1p",
        f"feedpoint antenna.s1p {LINE}",
        f"predict antenna.s1p {LINE}",
        "tune antenna.s1p",
        "line measure --open open.s1p --short short.s1p --length 18m",
        "line loss --short short.s1p --z0 450",
        "symmetry impedance --a load.s1p --b load.s1p --tied antenna.s1p",
    ],
)
def test_bands_and_frequencies_add_up(cli, command):
    write_bench_files(frequency_hz=np.linspace(2e6, 30e6, 141))
    result = cli.json(f"{command} --at 20.05MHz --band 80 --band 30m --at 9MHz")
    assert megahertz(result) == pytest.approx([3.6, 3.8, 4, 9, 10.2, 20])


def test_the_whole_file_still_shows_the_line(cli):
    bench = write_bench_files()
    result = cli.json("feedpoint antenna.s1p --line auto --band 80m")
    truth = bench.antenna_impedance(HF[(HF >= 3.5e6) & (HF <= 4e6)])
    assert impedances(result) == pytest.approx(truth, rel=0.2)
    assert "line-differs" in codes(cli.json("stress antenna.s1p --line RG-213:5m --band 80m"))


def test_a_narrow_bands_one_point_is_no_spike_and_a_lone_frequency_has_its_row(cli):
    write_bench_files()
    command = f"feedpoint antenna.s1p {LINE} --band 40m --band 30m --band 20m --band 17m"
    assert codes(cli.json(command)) == set()
    assert "22.95" in cli(f"{command} --band 10m --at 22.95MHz").out


def test_an_analyzer_sweeps_each_band_and_keeps_one_raw_file(cli):
    cli.json("cal sol --vna sim:nanovna-h4 --start 3.6MHz --stop 15MHz --points 201 -o cal.json")
    options = "--vna sim:nanovna-h4 --cal cal.json --points 3 --band 40m --band 80m --at 10MHz"
    result = cli.json(f"feedpoint {options} {LINE} -o a.csv")
    assert megahertz(result) == pytest.approx([3.6, 3.8, 4, 7, 7.15, 7.3, 10])
    truth = SimulatedBench().antenna_impedance(column(result, "frequency_hz"))
    assert impedances(result)[:3] == pytest.approx(truth[:3], rel=0.1)
    assert len(read_sweep("a.raw.s1p")) == 7
    assert "outside-calibration-span" in cli.error(f"sweep {options} --band 6m")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("sweep --vna sim:nanovna-h4 --band 70cm --points 2", [420, 450]),
        ("sweep --vna sim:nanovna-h4 --band 80m --stop 3.8MHz --points 2", [3.5, 3.8]),
        ("choke --vna sim:nanovna-h4 --band 2m --points 2", [144, 148]),
        ("predict --z 50 --band 40m --z0 50 --vf 0.66 --loss 2dB/100m --length 9m", [7.1]),
        (f"predict --dipole 20m --height 10m --band 80m {LINE}", [3.5, 3.65, 4]),
        ("line list RG-213 --at 7MHz --band 2m", [7, 145]),
        ("line geometry two-wire --z0 600 --diameter 2mm --band 80m --at 1MHz", [1, 3.65]),
        ("meter swr.csv --at 3MHz --at 9MHz", [3, 9]),
    ],
)
def test_what_a_band_means_to_each_source(cli, command, expected):
    Path("swr.csv").write_text("Frequency (MHz),SWR\n3,2\n6,3\n9,4\n")
    assert megahertz(cli.json(command)) == pytest.approx(expected)


def test_a_two_port_gives_each_frequency_its_own_matrix(cli):
    rows = (f"{mhz} 0.{mhz} 0 0.1 0 0.1 0 0.2 0\n" for mhz in (2, 4, 6))
    Path("wires.s2p").write_text("# MHz S RI R 50\n" + "".join(rows))
    command = "symmetry impedance wires.s2p --gamma-noise 0.001"
    whole = column(cli.json(command), "imbalance")
    assert column(cli.json(f"{command} --at 2MHz --at 6MHz"), "imbalance") == pytest.approx(
        whole[::2]
    )


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"feedpoint --z 50 --at 7MHz --at 8MHz {LINE}", "one frequency"),
        ("tune --z 50 --at 7MHz --band 80m", "one frequency"),
        ("line measure --open 1+j42 --short 220-j8600 --at 3MHz --at 4MHz", "one frequency"),
        ("line loss --short 0.7dB --at 3MHz --at 4MHz", "one frequency"),
        ("meter --swr 2 --band 80m --band 40m", "one frequency"),
        ("detector read --detector sim:bridge --at 3MHz --at 4MHz", "one frequency"),
        ("show antenna.s1p --band 60m", "nearest is at 5 MHz"),
        ("show antenna.s1p --band 2m", "has no point"),
        ("show antenna.s1p --band 11m", "no band"),
        ("sweep --vna sim:nanovna --band 80m --start 7MHz", "outside --start"),
    ],
)
def test_a_frequency_is_never_dropped(cli, command, words):
    write_bench_files(frequency_hz=np.linspace(2e6, 10e6, 9))
    assert words in cli.error(command)


def test_any_other_repeat_says_which_value_counts(cli):
    done = cli("transient --delay 10ns --z0 75 --z0 450")
    assert (done.status, done.out) == (0, cli("transient --delay 10ns --z0 450").out)
    assert "Only 450 counts" in done.err
