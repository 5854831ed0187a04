"""Where the shipped sites and their maps are: inside an installed package, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE / "packaged" if (_PACKAGE / "packaged").is_dir() else _PACKAGE.parent


def site_names() -> list[str]:
    return sorted(path.parent.name for path in (ROOT / "config").glob("*/site.yaml"))


def site_path(name: str) -> Path:
    return ROOT / "config" / name / "site.yaml"


def map_path(name: str) -> Path:
    return ROOT / "io_maps" / f"{name}.yaml"


def gate_map_path(name: str, gate: str) -> Path:
    return ROOT / "io_maps" / f"{name}.{gate}.yaml"
