"""Plays a song once through Mixwright Track in DawDreamer, freezes it, and bounces it twice."""

import sys
from pathlib import Path

import numpy as np

from inserts_in_dawdreamer import Project
from session import FOLDER, Audio, write_mix


def read_track(file: Path) -> Audio:
    """The sides of a stereo WAV of floats whose samples are its last chunk."""
    content = file.read_bytes()
    return np.frombuffer(content, "<f4", offset=content.index(b"data") + 8).reshape(-1, 2).T


def main(bundle: str) -> None:
    tracks = np.stack([read_track(file) for file in sorted((FOLDER / "tracks").iterdir())])
    project = Project(bundle, tracks, has_master=True)
    project.render()
    project.freeze()
    recorded = {f"{number:02}": plugin for number, plugin in enumerate(project.plugins, 1)}
    recorded["sum"] = project.sum
    for processor in recorded.values():
        processor.record = True
    write_mix("frozen.f32", project.render())
    for name, processor in recorded.items():
        write_mix(f"{name}.f32", processor.get_audio()[:2, : project.frames])
        processor.record = False
    write_mix("again.f32", project.render())


if __name__ == "__main__":
    main(sys.argv[3])
