"""The session that `cargo xtask hosts` prepares. Its folder and rate are the first arguments."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Audio = NDArray[np.float32]

TRACKS = 32
FOLDER = Path(sys.argv[1])
RATE_HZ = int(sys.argv[2])


def read_tracks() -> Audio:
    """The samples, by track, side and frame."""
    return np.fromfile(FOLDER / "tracks.f32", dtype="<f4").reshape(TRACKS, 2, -1)


def write_mix(name: str, mix: Audio) -> None:
    np.ascontiguousarray(mix, dtype="<f4").tofile(FOLDER / name)
