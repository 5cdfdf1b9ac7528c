"""The command sets of the SCPI families. Whatever a family lacks, it rejects."""

from collections.abc import Iterator
from typing import ClassVar

from ..device import Reply
from .analyzer import SimulatedScpiAnalyzer
from .librevna import LibreVna
from .parser import Choice, Number, ScpiError, Switch, illegal_value

_PARAMETER = Choice("S11 S21 S12 S22")
_BYTE_ORDER = Choice("NORMal SWAPped")
_FORMATS = Choice("MLOGarithmic SLOGarithmic SCOMplex PHASe SWR")
_SETTINGS_CONFLICT = (-221, "Settings conflict")


def _without(*names: str) -> dict[str, str]:
    return {k: text for k, text in SimulatedScpiAnalyzer.FAULTS.items() if k not in names}


class _Analyzer(SimulatedScpiAnalyzer):
    def add_formats(self, bare_real: str) -> None:
        """`FORMat REAL,64`, in the style that states the width."""

        def change(words: list[str]) -> None:
            name = Choice("ASCii REAL").parse(words[:1])
            width = words[1].lstrip("+") if words[1:] else "0" if name == "ASC" else bare_real
            if f"{name},{width}" not in ("ASC,0", "REAL,32", "REAL,64"):
                raise illegal_value()
            self.state["data_format"] = f"{name},{width}"

        self.state["data_format"] = "ASC,0"
        self.on("FORMat[:DATA]", change)
        self.on("FORMat[:DATA]?", lambda _: str(self.state["data_format"]).replace(",", ",+"))

    def add_trace_format(self, calculate: str) -> None:
        found = "SLOG" if self.faults.holds("polar-format") else "MLOG"
        self.setting(f"{calculate}:FORMat", "format", _FORMATS, found)

    def add_keysight_processing(self) -> None:
        self.add_system_impedance("SENSe#:")
        self.add_port_extension("SENSe#:")
        self.setting("CALCulate#:FSIMulator:STATe", "fixture", Switch())
        self.setting(
            "CALCulate#:FSIMulator:SENDed:ZCONversion:PORT#:Z0[:R]",
            "fixture_ohm",
            Number(1e-3, 1e7),
            50,
        )

    def add_electrical_delay(self, calculate: str) -> None:
        """It turns only the formatted data."""
        self.setting(f"{calculate}:CORRection:EDELay:TIME", "delay_s", Number(-10, 10))

    def add_continuous(self) -> None:
        def initiate(words: list[str]) -> None:
            if self.state["continuous"]:
                raise ScpiError(-213, "Init ignored")
            self.initiated()

        self.setting("INITiate#:CONTinuous", "continuous", Switch(), 1)
        self.on("INITiate#[:IMMediate]", initiate)

    def initiated(self) -> None:
        self.trigger()

    def add_first_trace(self, calculate: str) -> None:
        self.setting(f"{calculate}:PARameter#:DEFine", "parameter", _PARAMETER, "S21")
        self.on(f"{calculate}:PARameter#:SELect", lambda _: None)
        self.on(f"{calculate}:PARameter:COUNt?", lambda _: "1")


class Ena(_Analyzer):
    IDENTITY = "Agilent Technologies,E5071C,SIMULATED,B.13.30"
    POINTS = (2, 20_001)
    DATA_FORMATS = "ASCii REAL REAL32"

    def build(self) -> None:
        self.add_bench_top()
        self.add_continuous()
        self.add_first_trace("CALCulate#")
        self.add_trace_format("CALCulate#[:SELected]")
        self.add_keysight_processing()
        self.add_electrical_delay("CALCulate#[:SELected]")
        self._armed = False
        self.setting("FORMat:DATA", "data_format", Choice(self.DATA_FORMATS), "ASC")
        self.setting("FORMat:BORDer", "byte_order", _BYTE_ORDER, "NORM")
        self.setting("TRIGger[:SEQuence]:SOURce", "source", Choice("INTernal EXTernal BUS"), "INT")
        self.on("TRIGger[:SEQuence]:SINGle", self._single)
        self.on("ABORt", lambda _: setattr(self, "_armed", False))
        self.on("SERVice:CHANnel#:TRACe:ACTive?", lambda _: "+1")
        self.on("CALCulate#[:SELected]:DATA:SDATa?", lambda _: self.trace_reply())
        self.on("CALCulate#[:SELected]:DATA:FDATa?", lambda _: self.trace_reply(formatted=True))
        self.on("SENSe#:FREQuency:DATA?", lambda _: self.array_reply(self.frequencies()))

    def initiated(self) -> None:
        if self._armed:
            raise ScpiError(-213, "Init ignored")
        self._armed = self.state["source"] != "INT"
        if not self._armed:
            self.trigger()

    def _single(self, words: list[str]) -> None:
        if self.state["source"] != "BUS" or not (self._armed or self.state["continuous"]):
            raise ScpiError(-211, "Trigger ignored")
        self._armed = False
        self.trigger()

    def block_header(self, length: int) -> bytes:
        return b"#6%06d" % length


class CopperMountain(Ena):
    IDENTITY = "CMT,S5065,SIMULATED,24.1.0"
    FAULTS: ClassVar = _without("linefeed-in-block")
    # Binary transfer needs HiSLIP.
    DATA_FORMATS = "ASCii"


class Sna(CopperMountain):
    IDENTITY = "Siglent Technologies,SNA5002A,SIMULATED,V1.0.0.2.12"

    def build(self) -> None:
        super().build()
        self.on("CALCulate#[:SELected]:DATA:XAXIS?", lambda _: self.array_reply(self.frequencies()))


class _NamedTraces(_Analyzer):
    """Families whose traces are created, selected and deleted by name."""

    QUOTE = '"'
    EXTRAPOLATES = False

    def add_named_traces(self, create: str, first: str) -> None:
        self.traces = {first: "S21"}
        self.state["selected"] = first
        self.add_bench_top()
        self.add_formats("32")
        self.add_trace_format("CALCulate#")
        self.on(f"CALCulate#:PARameter{create}", self._create)
        self.on("CALCulate#:PARameter:SELect", self._select)
        self.on("CALCulate#:PARameter:DELete", self._delete)
        self.on("CALCulate#:PARameter:SELect?", lambda _: self._quoted(str(self.state["selected"])))
        self.on(
            "CALCulate#:PARameter:CATalog[:EXTended]?",
            lambda _: self._quoted(",".join(",".join(item) for item in self.traces.items())),
        )
        self.on("CALCulate#:DATA?", self._data)

    def _quoted(self, text: str) -> str:
        return self.QUOTE + text + self.QUOTE

    def _name(self, words: list[str], *, exists: bool) -> str:
        if not words or words[0][0] not in "\"'" or (words[0][1:-1] in self.traces) != exists:
            raise ScpiError(*_SETTINGS_CONFLICT)
        return words[0][1:-1]

    def _create(self, words: list[str]) -> None:
        name = self._name(words, exists=False)
        self.traces[name] = Choice(_PARAMETER.words, quoted=True).parse(words[1:])

    def _select(self, words: list[str]) -> None:
        self.state["selected"] = self._name(words, exists=True)

    def _delete(self, words: list[str]) -> None:
        del self.traces[name := self._name(words, exists=True)]
        if self.state["selected"] == name:
            self.state["selected"] = ""

    def require_selection(self) -> None:
        if not self.state["selected"]:
            raise ScpiError(103, "CALC measurement selection set to none")

    def _data(self, words: list[str]) -> Reply:
        kind = Choice("SDATa FDATa").parse(words)
        self.require_selection()
        before, self.state["parameter"] = (
            self.state["parameter"],
            self.traces[str(self.state["selected"])],
        )
        reply = self.trace_reply(formatted=kind == "FDAT")
        self.state["parameter"] = before
        return reply


class Pna(_NamedTraces):
    IDENTITY = "Keysight Technologies,N5231B,SIMULATED,A.13.95.09"
    RANGE_HZ = (300e3, 13.5e9)

    def build(self) -> None:
        self.add_named_traces("[:DEFine]:EXTended", "CH1_S21_1")
        self.setting("FORMat:BORDer", "byte_order", _BYTE_ORDER, "NORM")
        self.setting(
            "TRIGger[:SEQuence]:SOURce", "source", Choice("IMMediate EXTernal MANual"), "IMM"
        )
        self.setting("SENSe#:SWEep:MODE", "mode", Choice("HOLD CONTinuous GROups SINGle"), "CONT")
        self.setting("SENSe#:AVERage:MODE", "average_mode", Choice("POINt SWEep"), "SWE")
        self.on("CALCulate#:X[:VALues]?", lambda _: self.array_reply(self.frequencies()))
        self.on("SYSTem:ACTive:CHANnel?", lambda _: "+1")
        self.on("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda _: "+2")
        self.on("DISPlay:WINDow#:CATalog?", lambda _: '"1"')
        self.on("DISPlay:WINDow#:TRACe2:FEED", lambda _: None)
        self.add_keysight_processing()
        self.on("SENSe#:CORRection[:STATe]", self._switch_correction)
        self.on("CALCulate#:CORRection[:STATe]:INDicator?", self._indicator)

    def _switch_correction(self, words: list[str]) -> None:
        self.require_selection()
        self.state["correction"] = Switch().parse(words)
        self.changed("correction")

    def _indicator(self, words: list[str]) -> str:
        self.require_selection()
        if not self.is_corrected:
            return "NONE"
        return "INT" if self.is_interpolated else "MAST"

    def changed(self, key: str) -> None:
        super().changed(key)
        if key == "mode" and self.state["mode"] == "SING" and self.state["source"] == "IMM":
            self.state["mode"] = "HOLD"
            self.trigger()


class Znb(_NamedTraces):
    IDENTITY = "Rohde-Schwarz,ZNB8-2Port,SIMULATED,3.45"
    QUOTE = "'"

    def build(self) -> None:
        self.add_named_traces(":SDEFine", "Trc1")
        self.add_continuous()
        self.setting("FORMat:BORDer", "byte_order", _BYTE_ORDER, "SWAP")
        self.setting("SENSe#:SWEep:COUNt", "sweep_count", Number(1, 1e5, "{:.0f}"), 1)
        self.on("FORMat[:DATA]?", lambda _: str(self.state["data_format"]))
        self.on("CALCulate#:DATA:STIMulus?", lambda _: self.array_reply(self.frequencies()))
        self.on("[SENSe#:]CORRection:SSTate?", lambda _: self._quoted(self._label()))
        self.setting("[SENSe#:]PORT#:ZREFerence", "system_ohm", Number(1e-3, 1e7))
        self.on("[SENSe#:]PORT#:ZREFerence?", lambda _: f"{self.number('system_ohm'):g},0")
        # An offset has no switch of its own.
        self.state["extension"] = 1
        self.setting("[SENSe#:]CORRection:EDELay#[:TIME]", "extension_s", Number(-10, 10, "{:g}"))
        self.state["fixture_ohm"] = 50
        self.setting(
            "CALCulate#:TRANsform:VNETworks:SENDed:DEEMbedding#[:STATe]", "fixture", Switch()
        )

    def _label(self) -> str:
        if not self.bench.description.analyzer.calibrated:
            return ""
        if not self.is_corrected:
            return "CAL OFF"
        return "CAI" if self.is_interpolated else "CAL"


class _Handheld(_Analyzer):
    """Starts in another mode, in which it will not sweep S-parameters."""

    MODE = ""

    def initiated(self) -> None:
        if self.state["mode"] != self.MODE:
            raise ScpiError(*_SETTINGS_CONFLICT)
        self.trigger()


class FieldFox(_Handheld):
    IDENTITY = "Keysight Technologies,N9923A,SIMULATED,A.08.19"
    FAULTS: ClassVar = _without("panel-log-sweep")
    RANGE_HZ = (30e3, 6e9)
    POINTS = (3, 10_001)
    MODE = "NA"

    def build(self) -> None:
        self.state["averaging"] = 1
        self.setting("INSTrument[:SELect]", "mode", Choice("NA CAT SA", quoted=True), "CAT")
        self.add_span("[SENSe:]")
        self.add_receiver("[SENSe:]")
        self.add_continuous()
        self.add_formats("32")
        self.add_first_trace("CALCulate")
        self.add_trace_format("CALCulate[:SELected]")
        self.add_system_impedance("[SENSe:]")
        self.add_port_extension("[SENSe:]")
        self.add_electrical_delay("CALCulate[:SELected]")
        self.on("CALCulate[:SELected]:DATA:SDATa?", lambda _: self.trace_reply())
        self.on("[SENSe:]FREQuency:DATA?", lambda _: self.array_reply(self.frequencies()))


class Sva(_Handheld):
    """It has no error queue, and no zero span."""

    IDENTITY = "Siglent Technologies,SVA1032X,SIMULATED,3.2.2.5.0"
    FAULTS: ClassVar = _without("panel-log-sweep", "panel-averaging", "linefeed-in-block") | {
        "panel-calibration": "it was calibrated on its panel, and reports no calibration",
        "unterminated-read": "a read with no query pending is an error, as over USB",
    }
    LEAST_SPAN_HZ = 100.0
    RANGE_HZ = (100e3, 3.2e9)
    POINTS = (101, 751)
    MODE = "VNA"

    def build(self) -> None:
        self.setting("INSTrument[:SELect]", "mode", Choice("SA VNA DTF"), "SA")
        self.add_span("[SENSe:]", "{:.9E}", "{:.0f}")
        self.add_continuous()
        self.add_first_trace("CALCulate#")
        self.add_trace_format("CALCulate#[:SELected]")
        self.state["bandwidth"] = 1e4
        self.setting("[SENSe:]BWIDth", "bandwidth", Number(1e4, 1e4), 1e4)
        self.setting("FORMat[:DATA]", "data_format", Choice("ASCii"), "ASC")
        self.on("[SENSe#:]CORRection:COLLect:METHod:TYPE?", self._method)
        self.on("CALCulate#[:SELected]:DATA:FDATa?", lambda _: self.trace_reply(formatted=True))
        self.add_port_extension("[SENSe#:]")
        functions = Choice("OFF DIVide MULtiply SUBtract ADD")
        self.setting("CALCulate#[:SELected]:MATH:FUNCtion", "maths", functions, "OFF")
        self.setting("TRACe#:HOLD", "hold", Choice("OFF MAX MIN"), "OFF")

    def _method(self, words: list[str]) -> str:
        is_remote = self.state["correction"] and not self.faults.holds("panel-calibration")
        return "SOLT1" if is_remote else "NONE"

    def idle(self) -> Iterator[Reply]:
        if self.faults.holds("unterminated-read"):
            self.errors = [*self.errors[:99], ScpiError(-420, "Query UNTERMINATED")]
        return iter(())


FAMILIES: dict[str, type[SimulatedScpiAnalyzer]] = {
    "ena": Ena,
    "pna": Pna,
    "fieldfox": FieldFox,
    "znb": Znb,
    "sva": Sva,
    "sna": Sna,
    "cmt": CopperMountain,
    "librevna": LibreVna,
}
