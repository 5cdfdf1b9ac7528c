"""How each family of SCPI analyzers is told to sweep. To add a family, add a Dialect."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Setting:
    """Something to note beforehand, set to `value` if that is given, and put back afterwards."""

    header: str
    value: str | None = None
    optional: bool = False
    """Leave it alone on a model that does not know the query."""
    put_back: str = ""
    """The command, with {} for the noted value, if it is not the header and that value."""


@dataclass(frozen=True)
class Check:
    """Something that alters the data, unless `query` gives `harmless`. `words` name it."""

    query: str
    harmless: str
    words: str


@dataclass(frozen=True, kw_only=True)
class Dialect:
    identity: str
    """A regular expression that matches the reply to *IDN?."""
    most_points: int
    fewest_points: int = 2
    least_span_hz: int = 0
    mode: Setting | None = None
    """Sent only if it differs, since changing the mode resets the calibration."""
    connect: str | None = None
    """Sent first if its query says that the server has no instrument yet."""
    start: str = "SENS1:FREQ:STAR"
    stop: str = "SENS1:FREQ:STOP"
    points: str = "SENS1:SWE:POIN"
    bandwidth: str = "SENS1:BWID"
    spacing: str | None = "SENS1:SWE:TYPE"
    sweep_time: str | None = "SENS1:SWE:TIME?"
    correction: str = "SENS1:CORR:STAT"
    correction_switches: bool = True
    correction_is_sure: bool = True
    """Whether it can be believed when it reports no correction."""
    calibration: str | None = None
    """A query for the unit's word on its calibration at the present span."""
    impedance: tuple[str, ...] = ()
    """Queries for the system impedance; the first that is answered counts."""
    power: str | None = "SOUR1:POW?"
    checks: tuple[Check, ...] = ()
    settings: tuple[Setting, ...]
    tidy: tuple[str, ...] = ()
    """Sent before and after each measurement; errors from these are ignored."""
    create: tuple[str, ...] = ()
    """Makes our trace, unless the reply to `traces` lists it."""
    traces: str | None = None
    clean: tuple[str, ...] = ()
    """Sent after that; errors from these are ignored."""
    define: tuple[str, ...] = ()
    """With {} for S11 or S21, as in `data`."""
    trigger: tuple[str, ...]
    finished: str | None = None
    """A query to repeat until it is TRUE, after *OPC? has answered."""
    settle_s: float = 0.0
    resume: str | None = None
    """Sent last of all, unless its query said that the unit was not sweeping."""
    data: str
    borrowed_data: str | None = None
    """Reads the user's own trace, if the unit refuses to make ours."""
    borrowed_checks: tuple[Check, ...] = ()
    data_has_frequencies: bool = False
    frequencies: str | None
    binary: bool = True
    """Little-endian 64-bit blocks, which `settings` must bring about; else text."""
    errors: str = "SYST:ERR?"


_NO_AVERAGING = Setting("SENS1:AVER", "0", optional=True)
_LITTLE_ENDIAN = Setting("FORM:BORD", "SWAP")
_SYSTEM_IMPEDANCE = "SENS:CORR:IMP:INP:MAGN?"
_OUTPUT = Check("OUTP?", "1", "its RF output is off")
_EXTENSION = Check("SENS:CORR:EXT?", "0", "port extension")
# Electrical delay is not among these: it acts only on formatted data, or on the user's own trace.
_BENCH_TOP_CHECKS = (
    replace(_EXTENSION, query="SENS1:CORR:EXT?"),
    Check("CALC1:FSIM:STAT?", "0", "the fixture simulator"),
    _OUTPUT,
)

_ENA_SETTINGS = (
    _NO_AVERAGING,
    Setting("CALC1:PAR1:DEF"),
    Setting("SERV:CHAN1:TRAC:ACT", put_back="CALC1:PAR{}:SEL"),
    Setting("TRIG:SOUR", "BUS"),
    Setting("INIT1:CONT", "0", optional=True),
)
_ENA = Dialect(
    identity=r"(Agilent|Keysight).*,E50[67]",
    most_points=1601,
    impedance=(_SYSTEM_IMPEDANCE,),
    checks=_BENCH_TOP_CHECKS,
    settings=(Setting("FORM:DATA", "REAL"), _LITTLE_ENDIAN, *_ENA_SETTINGS),
    tidy=("ABOR",),
    define=("CALC1:PAR1:DEF {}", "CALC1:PAR1:SEL"),
    trigger=("INIT1", "TRIG:SING"),
    data="CALC1:DATA:SDAT?",
    frequencies="SENS1:FREQ:DATA?",
)
_COPPER_MOUNTAIN = replace(
    _ENA,
    identity=r"CMT|Copper Mountain|Planar",
    most_points=16001,
    impedance=(_SYSTEM_IMPEDANCE, "SENS:CORR:PORT1:IMP:INP:MAGN?"),
    settings=(Setting("FORM:DATA", "ASC"), *_ENA_SETTINGS),
    sweep_time=None,
    data="CALC1:SEL:DATA:SDAT?",
    binary=False,
)
_HANDHELD = Dialect(
    identity=r"(Agilent|Keysight).*,N99\d\d",
    most_points=1001,
    fewest_points=3,
    mode=Setting("INST", '"NA"'),
    start="SENS:FREQ:STAR",
    stop="SENS:FREQ:STOP",
    points="SENS:SWE:POIN",
    bandwidth="SENS:BWID",
    spacing=None,
    sweep_time="SENS:SWE:TIME?",
    correction="SENS:CORR:STAT",
    impedance=(_SYSTEM_IMPEDANCE,),
    power="SOUR:POW?",
    checks=(_EXTENSION, Check("CALC:CORR:EDEL:TIME?", "0", "electrical delay")),
    # A FieldFox is always little-endian, and rejects FORM:BORD.
    settings=(
        Setting("FORM", "REAL,64"),
        Setting("SENS:AVER:COUN", "1", optional=True),
        Setting("CALC:PAR1:DEF"),
        Setting("INIT:CONT", "0"),
    ),
    define=("CALC:PAR1:DEF {}", "CALC:PAR1:SEL"),
    trigger=("INIT",),
    data="CALC:DATA:SDATA?",
    frequencies="SENS:FREQ:DATA?",
)

DIALECTS = {
    "ena": _ENA,
    "pna": Dialect(
        identity=r"(Agilent|Keysight).*,(N52|E83[56]|E508|P93|P50|M9[38])",
        most_points=16001,
        calibration="CALC1:CORR:IND?",
        impedance=(_SYSTEM_IMPEDANCE,),
        checks=_BENCH_TOP_CHECKS,
        settings=(
            Setting("FORM", "REAL,64"),
            _LITTLE_ENDIAN,
            _NO_AVERAGING,
            Setting("CALC1:PAR:SEL"),
            Setting("TRIG:SOUR", "IMM"),
            Setting("SENS1:SWE:MODE"),
        ),
        tidy=("CALC1:PAR:DEL 'hfmeas'",),
        define=("CALC1:PAR:EXT 'hfmeas',{}", "CALC1:PAR:SEL 'hfmeas'"),
        trigger=("SENS1:SWE:MODE SING",),
        data="CALC1:DATA? SDATA",
        frequencies="CALC1:X?",
    ),
    "fieldfox": _HANDHELD,
    "znb": Dialect(
        identity=r"Rohde.*,Z[NV]",
        most_points=4001,
        calibration="SENS1:CORR:SST?",
        impedance=("SENS1:PORT1:ZREF?", _SYSTEM_IMPEDANCE),
        checks=(
            Check("SENS1:CORR:EDEL1:TIME?", "0", "an offset at port 1"),
            Check("CALC1:TRAN:VNET:SEND:DEEM1?", "0", "de-embedding at port 1"),
            _OUTPUT,
        ),
        settings=(
            Setting("FORM", "REAL,64"),
            _LITTLE_ENDIAN,
            _NO_AVERAGING,
            Setting("SENS1:SWE:COUN", "1", optional=True),
            Setting("CALC1:PAR:SEL"),
            Setting("INIT1:CONT", "OFF"),
        ),
        tidy=("CALC1:PAR:DEL 'hfmeas'",),
        define=("CALC1:PAR:SDEF 'hfmeas','{}'", "CALC1:PAR:SEL 'hfmeas'"),
        trigger=("INIT1:IMM",),
        data="CALC1:DATA? SDAT",
        frequencies="CALC1:DATA:STIM?",
    ),
    "sva": replace(
        _HANDHELD,
        identity=r"Siglent.*,S[VS]A",
        most_points=751,
        fewest_points=101,
        least_span_hz=100,
        mode=Setting("INST:SEL", "VNA"),
        sweep_time=None,
        correction="CORR:COLL:METH:TYPE",
        correction_switches=False,
        # After a calibration on its panel it still says NONE.
        correction_is_sure=False,
        checks=(
            _EXTENSION,
            Check("CALC:MATH:FUNC?", "OFF", "trace maths"),
            Check("TRAC1:HOLD?", "OFF", "trace hold"),
        ),
        errors="*ESR?",
        # Only formatted data can be read, so the format must be real and imaginary parts.
        settings=(
            Setting("FORM", "ASC"),
            Setting("CALC:PAR1:DEF"),
            Setting("CALC:FORM", "SCOM"),
            Setting("INIT:CONT", "0"),
        ),
        define=("CALC:PAR1:DEF {}", "CALC:PAR1:SEL", "CALC:FORM SCOM"),
        trigger=("INIT:IMM",),
        settle_s=0.5,
        data="CALC:DATA:FDAT?",
        frequencies=None,
        binary=False,
    ),
    "sna": replace(
        _COPPER_MOUNTAIN,
        identity=r"Siglent.*,(SNA|SHN)\d",
        most_points=1601,
        frequencies="CALC:DATA:XAXIS?",
    ),
    "cmt": _COPPER_MOUNTAIN,
    "librevna": Dialect(
        identity=r"LibreVNA",
        most_points=4501,
        # In zero span it gives times in place of frequencies.
        least_span_hz=1,
        connect="DEV:CONN",
        mode=Setting("DEV:MODE", "VNA"),
        start="VNA:FREQ:START",
        stop="VNA:FREQ:STOP",
        points="VNA:ACQ:POINTS",
        bandwidth="VNA:ACQ:IFBW",
        spacing="VNA:SWEEPTYPE",
        sweep_time=None,
        correction="VNA:CAL:ACTIVE",
        correction_switches=False,
        power="VNA:STIM:LVL?",
        settings=(
            Setting("VNA:SWEEP", "FREQUENCY", optional=True),
            Setting("VNA:ACQ:AVG", "1", optional=True),
            Setting("VNA:ACQ:SINGLE"),
        ),
        # The GUI's traces may be paused, de-embedded or carry maths. Before 1.6.1 it deletes none.
        tidy=("VNA:TRAC:DEL HFMEAS",),
        traces="VNA:TRAC:LIST?",
        create=("VNA:TRAC:NEW HFMEAS",),
        clean=("VNA:TRAC:RESUME HFMEAS", "VNA:TRAC:DEEMB:ACT HFMEAS FALSE"),
        define=("VNA:TRAC:PARAM HFMEAS {}",),
        trigger=("VNA:ACQ:SINGLE TRUE",),
        finished="VNA:ACQ:FIN?",
        resume="VNA:ACQ:RUN",
        data="VNA:TRAC:DATA? HFMEAS",
        borrowed_data="VNA:TRAC:DATA? {}",
        borrowed_checks=(
            Check("VNA:TRAC:PAUSED? S11", "0", "a paused trace"),
            Check("VNA:TRAC:DEEMB:ACT? S11", "0", "de-embedding"),
        ),
        data_has_frequencies=True,
        frequencies=None,
        binary=False,
        errors="*ESR?",
    ),
}


def on_borrowed_trace(dialect: Dialect) -> Dialect:
    if dialect.borrowed_data is None:
        return dialect
    dialect = replace(dialect, data=dialect.borrowed_data, borrowed_data=None)
    checks = dialect.checks + dialect.borrowed_checks
    return replace(dialect, tidy=(), traces=None, create=(), clean=(), define=(), checks=checks)


def in_first_dialogue(name: str) -> Dialect:
    """The family as a transcript of version 1 has it."""
    return replace(
        on_borrowed_trace(DIALECTS[name]),
        least_span_hz=0,
        calibration=None,
        impedance=(),
        power=None,
        checks=(),
        resume=None,
        errors="*ESR?" if name == "librevna" else "SYST:ERR?",
    )
