"""Telling programs' own formats by their content. A reader is imported once its format is seen."""

import re

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep

_HEAD = 5000
# Not compiled here, which would slow every start.
_CITIFILE = r'(?im)^[ \t"]*CITIFILE[ \t]+[A-Z]\.\d'
# A date and a time, then the format's version and the number of steps, each alone on its line.
_AIM_SCAN = (
    r'(?m)^[ \t"]*\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[ T]+\d{1,2}:\d\d[^\n]{0,12}\n'
    r'(?:[ \t\n"]{0,40}\d{1,9}[ \t"]*\n){2}'
)
_NEC_OUTPUT = r"(?m)^[ \t|*-]{0,80}(?:NUMERICAL ELECTROMAGNETICS CODE|STRUCTURE SPECIFICATION -)"


def is_json(text: str) -> bool:
    return re.match(r"\s*\{", text) is not None


def is_citifile(text: str) -> bool:
    return re.search(_CITIFILE, text[:_HEAD]) is not None


def is_librevna_calibration(text: str) -> bool:
    return is_json(text) and ('"calkit"' in text or '"port1StandardMale"' in text)


def program_sweep(text: str, name: str, choice: str | None) -> Sweep | None:
    """None if the text is in no such format. `choice` names one of several sweeps in it."""
    head = text[:_HEAD]
    if is_json(text) and ('"DotsNumber"' in text or '"fq"' in head):
        from .programs.antscope import parse_antscope

        return parse_antscope(text, name)
    if is_citifile(text):
        from .programs.citifile import parse_citifile

        return parse_citifile(text, name, choice).to_sweep()
    if re.search(_NEC_OUTPUT, head):
        from .programs.nec_output import parse_nec_output

        return parse_nec_output(text, name, choice)
    if scan := re.search(_AIM_SCAN, head):
        from .programs.aim import parse_aim_scan

        return parse_aim_scan(text, name, first_line=head.count("\n", 0, scan.start()) + 1)
    if "<SmithChartCircuit>" in head:
        raise InputError(
            f"{name} is a circuit of SimNEC or SimSmith, and not a sweep. "
            "Save the sweep from there as Touchstone."
        )
    return None
