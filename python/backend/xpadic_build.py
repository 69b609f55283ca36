"""The build backend: maturin's, after a check for the tools that GMP's build needs."""

import shutil
import sys
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]


def _require_tools() -> None:
    missing = [tool for tool in ("m4", "make", "cc") if shutil.which(tool) is None]
    if missing:
        sys.exit(
            f"xpadic compiles GMP, which needs {', '.join(missing)}. On Debian or Ubuntu, run\n\n"
            "    sudo apt-get install m4 make gcc\n\n"
            "or install your system's equivalents, and try again."
        )


def build_wheel(*args: Any, **kwargs: Any) -> str:
    _require_tools()
    return str(maturin.build_wheel(*args, **kwargs))


def build_editable(*args: Any, **kwargs: Any) -> str:
    _require_tools()
    return str(maturin.build_editable(*args, **kwargs))
