"""The registry holds the codes that the source can raise, no more, and the manual shows it."""

import ast
import re
from collections import defaultdict

import pytest
from codes import manual

from hfmeas.core.codes import CODES, CODES_BY_SUBJECT
from support.paths import ROOT, source_files


class Search:
    """Follows every argument for a parameter or field `code: str` back to its strings."""

    def __init__(self, sources):
        self._trees = {name: ast.parse(text) for name, text in sources.items()}
        self._places = defaultdict(set)
        self._constants = defaultdict(dict)
        for name, tree in self._trees.items():
            for node in ast.walk(tree):
                if (place := place_of_code(node)) is not None:
                    self._places[scoped(node.name, name)].add(place)
            for node in tree.body:
                if isinstance(node, ast.Assign | ast.AnnAssign):
                    for target in getattr(node, "targets", None) or [node.target]:
                        self._constants[ast.unparse(target)][name] = node.value

    def codes(self):
        return {
            code
            for name, tree in self._trees.items()
            for call in ast.walk(tree)
            if isinstance(call, ast.Call)
            for argument in self._arguments(call, name)
            for code in self._strings(argument, name)
        }

    def _arguments(self, call, file):
        yield from (keyword.value for keyword in call.keywords if keyword.arg == "code")
        for place in self._places.get(scoped(last_name(call.func) or "", file), ()):
            yield from call.args[place : place + 1]

    def _strings(self, node, file):
        match node:
            case ast.Constant(value):
                return {value} if value else set()
            case ast.Name("code") | ast.Attribute(attr="code"):
                return set()  # It is handed on, and is found where it was first given.
            case ast.BoolOp(values=parts) | ast.Dict(values=parts):
                return {code for part in parts for code in self._strings(part, file)}
            case ast.IfExp(body=first, orelse=second):
                return self._strings(first, file) | self._strings(second, file)
            case ast.Subscript(table):
                return self._strings(table, file)
            case ast.Name() | ast.Attribute() if homes := self._constants.get(last_name(node)):
                homes = {file: homes[file]} if file in homes else homes
                return {code for at, value in homes.items() for code in self._strings(value, at)}
        raise AssertionError(f"{file}:{node.lineno}: make {ast.unparse(node)} a string or constant")


def last_name(node):
    return getattr(node, "attr", None) or getattr(node, "id", None)


def scoped(name, file):
    """A private name means something else in each file."""
    return (name, file) if name.startswith("_") else name


def place_of_code(node):
    """Where a call of this function or dataclass has its `code: str`, if it is by position."""
    if isinstance(node, ast.FunctionDef):
        given = [(a.arg, a.annotation) for a in node.args.args if a.arg not in ("self", "cls")]
    elif isinstance(node, ast.ClassDef):
        fields = (each for each in node.body if isinstance(each, ast.AnnAssign))
        given = [(last_name(field.target), field.annotation) for field in fields]
    else:
        return None
    for place, (name, kind) in enumerate(given):
        if name == "code" and kind and "str" in ast.unparse(kind):
            return place
    return None


NOTICE = "class Notice:\n    code: str\n    message: str\nFAR = 'far'\n"


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("Notice('a', 'text'); InputError('text', code='b'); print('c')", {"a", "b"}),
        ("Notice(errors.FAR, ''); Notice(error.code or 'a', '')", {"far", "a"}),
        ("T = {1: 'a', 2: 'b'}\nNotice(T[n] if n else FAR, '')", {"a", "b", "far"}),
        ("def note(text, code: str): Notice(code, text)\nnote('text', 'a')", {"a"}),
    ],
)
def test_the_search_follows_a_code_to_its_string(source, found):
    assert Search({"errors.py": NOTICE, "a.py": source}).codes() == found


def test_the_search_refuses_a_code_that_is_put_together():
    with pytest.raises(AssertionError, match=r"a\.py:1"):
        Search({"errors.py": NOTICE, "a.py": "Notice(f'{name}-exceeded', '')"}).codes()


def test_the_source_raises_exactly_the_registered_codes():
    sources = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in source_files()}
    assert Search(sources).codes() == set(CODES)


def test_each_code_is_well_formed_and_has_one_subject():
    assert sum(map(len, CODES_BY_SUBJECT.values())) == len(CODES)
    assert [code for code in CODES if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", code)] == []


def test_the_manual_is_current():
    remedy = "Run: uv run python tests/codes/manual.py"
    assert manual.PAGE.read_text(encoding="utf-8") == manual.page_text(), remedy
