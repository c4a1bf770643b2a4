"""user_path.py add|remove FOLDER: change the Windows user's own PATH.

The installer runs this. NSIS itself would cut a long PATH short, and destroy it.
"""

import sys


def changed(path: str, folder: str, *, is_wanted: bool) -> str:
    """Give the PATH with or without that folder, and with all else as it was."""
    entries = path.split(";") if path else []
    others = [own for own in entries if own.rstrip("\\").lower() != folder.lower()]
    if not is_wanted:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


if __name__ == "__main__" and sys.platform == "win32":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            old, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            old, kind = "", winreg.REG_EXPAND_SZ
        new = changed(old, sys.argv[2], is_wanted=sys.argv[1] == "add")
        winreg.SetValueEx(key, "Path", 0, kind, new)
