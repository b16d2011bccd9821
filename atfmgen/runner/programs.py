"""Where the two AMPL programs are, and how ours comes to answer to the name `ampl`."""

import atexit
import os
import shutil
import sys
import sysconfig
import tempfile
from contextlib import suppress
from pathlib import Path

from atfmgen.errors import AtfmgenError

BUILT_IN = "atfmgen-ampl"
# The folder is known by its name, so that a child process, which inherits the PATH, knows it too.
_ALIAS_PREFIX = "atfmgen-alias-"
_MODULE_PREFIX = "ampl_module_"


def built_in_path() -> str:
    user_scripts = sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))
    for folder in (sysconfig.get_path("scripts"), str(Path(sys.executable).parent), None, user_scripts):
        if found := shutil.which(BUILT_IN, path=folder):
            return found
    raise AtfmgenError(f"cannot find the program {BUILT_IN}.", remedy="Install atfmgen again with pip.")


def vendor_path() -> str | None:
    """The first program named `ampl` on the PATH, other than our alias."""
    return shutil.which("ampl", path=os.pathsep.join(_path_without_aliases()))


def vendor_for(kind: str) -> str | None:
    """The AMPL that this kind of engine would try."""
    if kind == "builtin":
        return None
    if _has_vendor_modules():
        import amplpy  # noqa: F401  # it puts them on the PATH, but is slow to import
    return vendor_path()


def _has_vendor_modules() -> bool:
    """Whether pip has installed AMPL or one of its solvers."""
    for folder in sys.path:
        with suppress(OSError):
            if any(name.startswith(_MODULE_PREFIX) for name in os.listdir(folder or os.curdir)):
                return True
    return False


def alias_built_in() -> None:
    """Put our engine first on this process's PATH under the name `ampl`, which a bare `amplpy.AMPL()` starts."""
    # One that was inherited ends with its own process, and may lead to another installation.
    prefix = f"{_ALIAS_PREFIX}{os.getpid()}-"
    alias = _existing_alias(prefix) or _new_alias(prefix)
    os.environ["PATH"] = os.pathsep.join([alias, *_path_without_aliases()])


def _existing_alias(prefix: str) -> str | None:
    for folder in os.get_exec_path():
        if Path(folder).name.startswith(prefix) and shutil.which("ampl", path=folder):
            return folder
    return None


def _path_without_aliases() -> list[str]:
    return [folder for folder in os.get_exec_path() if not Path(folder).name.startswith(_ALIAS_PREFIX)]


def _new_alias(prefix: str) -> str:
    program = Path(built_in_path()).absolute()
    try:
        folder = tempfile.mkdtemp(prefix=prefix)
        atexit.register(_remove, folder, os.getpid())
        if os.name == "nt":  # links need a privilege there; the launcher holds its interpreter's full path
            shutil.copy(program, Path(folder, "ampl" + program.suffix))
            script = program.with_name(f"{BUILT_IN}-script.py")
            if script.exists():  # conda's launcher runs this file
                shutil.copy(script, Path(folder, "ampl-script.py"))
        else:  # a link runs even where the temporary folder forbids programs
            Path(folder, "ampl").symlink_to(program)
    except OSError as error:
        remedy = "Set the environment variable TMPDIR to a folder that you can write."
        raise AtfmgenError(f'cannot give {BUILT_IN} the name "ampl": {error}.', remedy=remedy) from None
    return folder


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # a forked child inherits this call, and its parent still needs the folder
        shutil.rmtree(folder, ignore_errors=True)
