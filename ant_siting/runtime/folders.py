"""Whether a folder takes new files."""

from __future__ import annotations

import uuid
from pathlib import Path


def require_writable(folder: Path) -> None:
    """Raises OSError if not. `tempfile` will not do: where Windows denies access, it retries for hours."""
    probe = folder / f".{uuid.uuid4().hex}"
    probe.touch(exist_ok=False)
    probe.unlink()
