"""Builds an Ardour session, routes it with the shipped script, and exports it."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from session import FOLDER, RATE_HZ, TRACKS, read_tracks

LIBRARIES = "/usr/lib/ardour7"
HOME = FOLDER / "ardour-home"
PROJECT = FOLDER / "ardour-project"
IDS = map(str, itertools.count(1_000_000))
# On a busy machine, Ardour 7 crashes in about one export in six, even of a session with no plugin.
ATTEMPTS = 6

BUILD = """
AudioEngine:set_backend("None (Dummy)", "", "")
create_session([[{project}]], "song", {rate})
local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
for number = 1, {tracks} do
    Session:new_audio_track(2, 2, nil, 1, string.format("%02d", number), last, mode, true)
end
function ardour(_) end
dofile([[{routing}]])
factory()()
Session:save_state("")
close_session()
"""


def run(*command: str | Path) -> None:
    """Runs one of Ardour's tools in a home of its own."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment = inherited | {"HOME": str(HOME), "LD_LIBRARY_PATH": LIBRARIES}
    subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, check=True, timeout=600)


def install(bundle: Path) -> None:
    installed = shutil.copytree(bundle, HOME / ".vst3" / bundle.name)
    # Ardour ignores a scan that is not newer than the plugin.
    for file in installed.rglob("*"):
        os.utime(file, (0, 0))
    run(f"{LIBRARIES}/ardour-vst3-scanner", "-f", installed)


def child(parent: Element, path: str) -> Element:
    found = parent.find(path)
    if found is None:
        raise LookupError(f"the session has no {path}")
    return found


def add_region(session: Element, name: str, route: str, frames: int) -> None:
    """Puts a file on its track. Without the editor, Ardour's Lua cannot import one."""
    file = str(FOLDER / "tracks" / f"{name}.wav")
    region = {"name": name, "id": next(IDS), "type": "audio", "channels": "2"}
    region |= {"position": "0", "start": "0", "length": str(frames)}
    region |= {"fade-in-active": "0", "fade-out-active": "0"}
    for side in "01":
        source = {"name": file, "origin": file, "id": next(IDS), "channel": side}
        SubElement(child(session, "Sources"), "Source", source, type="audio", flags="")
        region[f"source-{side}"] = region[f"master-source-{side}"] = source["id"]
    playlist = child(session, f"Routes/Route[@name='{route}']").get("audio-playlist")
    SubElement(child(session, f"Playlists/Playlist[@id='{playlist}']"), "Region", region)


def add_audio(file: Path, routes: list[str], frames: int) -> None:
    document = ElementTree.parse(file)
    session = document.getroot()
    for number, route in enumerate(routes, 1):
        add_region(session, f"{number:02}", route, frames)
    whole = {"id": next(IDS), "name": "session", "start": "0", "end": str(frames)}
    SubElement(child(session, "Locations"), "Location", whole, flags="IsSessionRange", locked="0")
    document.write(file, encoding="utf-8")


def run_lua(file: Path, script: str) -> None:
    file.write_text(script, encoding="utf-8")
    run("ardour7-lua", file)


def export(
    project: Path, build: str, routes: list[str], frames: int, mix: Path, work: str = ""
) -> None:
    """Makes a session by the Lua script `build`, runs any `work` on it, and exports it.

    Only a crash is tried again.
    """
    for attempt in range(1, ATTEMPTS + 1):
        shutil.rmtree(project, ignore_errors=True)
        mix.unlink(missing_ok=True)
        try:
            run_lua(project.with_suffix(".lua"), build)
            add_audio(project / "song.ardour", routes, frames)
            if work:
                run_lua(project.with_suffix(".lua"), work)
            run("ardour7-export", "-b", "float", "-o", mix, project, "song")
            return
        except subprocess.CalledProcessError as error:
            if error.returncode > 0 or attempt == ATTEMPTS:
                raise
            print(f"Note: {error.cmd[0]} died of signal {-error.returncode}, and is run again")


def main(bundle: Path, routing: Path) -> None:
    install(bundle)
    build = BUILD.format(project=PROJECT, rate=RATE_HZ, tracks=TRACKS, routing=routing)
    routes = [f"{number:02}" for number in range(1, TRACKS + 1)]
    export(PROJECT, build, routes, read_tracks().shape[2], FOLDER / "ardour.wav")


if __name__ == "__main__":
    main(Path(sys.argv[3]), Path(sys.argv[4]))
