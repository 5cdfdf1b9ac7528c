import tomllib

from support.paths import ROOT, SOURCE_FOLDERS


def test_every_source_folder_is_a_listed_package():
    """Three folders install under another name, so setuptools cannot find them by itself."""
    folders = {
        path.parent.relative_to(ROOT).as_posix().replace("/", ".")
        for top in SOURCE_FOLDERS
        for path in (ROOT / top).rglob("*.py")
    }
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert set(listed["tool"]["setuptools"]["packages"]) == {
        name if name.startswith("hfmeas") else f"hfmeas.{name}" for name in folders
    }
