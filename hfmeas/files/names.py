"""Names that Windows does not take for those of files."""

import re
import sys
from pathlib import PurePath, PureWindowsPath

from hfmeas.core.errors import InputError

# Before Windows 11, these are devices with any extension and in any folder.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9]) *(\..*)?", re.IGNORECASE)
# After a colon comes a hidden stream of another file.
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def check_name(path: PurePath, platform: str = sys.platform) -> None:
    """Opening a device may wait for ever, or raise the lines of a port that keys a transmitter."""
    if platform != "win32":
        return
    windows_path = PureWindowsPath(path)
    for name in windows_path.parts[1:] if windows_path.anchor else windows_path.parts:
        if device := _DEVICE.fullmatch(name):
            raise InputError(
                f"{path} cannot be a file or a folder: to Windows, {device[1].upper()} is a device."
            )
        if '"' in name:
            raise InputError(
                f"{path} holds a quote. Windows makes one of a backslash before a closing quote: "
                "leave that backslash out."
            )
        if forbidden := _FORBIDDEN.search(name):
            raise InputError(f"{path}: Windows allows no {forbidden[0]!r} in a name.")
