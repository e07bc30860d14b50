"""Takes the standalone's audio away, on JACK and on ALSA devices that lead to JACK."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from jack_server import jack_server
from processes import PATIENCE_SECONDS, running, wait_for
from session import FOLDER, RATE_HZ

LOG = FOLDER / "losing-audio.log"
STATE = FOLDER / "losing-audio.json"
DEVICES = """
pcm.desk {
    type jack
    name "desk"
    capture_ports { 0 system:capture_1 1 system:capture_2 2 system:capture_1 }
    playback_ports { 0 system:playback_1 1 system:playback_2 }
    hint { show on description "Test desk" }
}
"""


@dataclass
class Standalone:
    process: subprocess.Popen[bytes]
    heard: int = 0

    def says(self, words: str) -> None:
        """Waits for them to come after the last that were waited for."""
        wait_for(f"it to say '{words}'", lambda: words in LOG.read_text()[self.heard :])
        self.heard = LOG.read_text().index(words, self.heard) + len(words)


@contextmanager
def standalone(program: str, *flags: str) -> Iterator[Standalone]:
    with LOG.open("wb") as log, running(program, "--state", str(STATE), *flags, log=log) as process:
        try:
            yield Standalone(process)
        finally:
            print(LOG.read_text())


def connections(port: str) -> list[str]:
    return subprocess.check_output(["jack_lsp", "-c", port], text=True).split()[1:]


def check_jack(program: str) -> None:
    with jack_server(RATE_HZ) as server, standalone(program, "--channels", "5") as mixer:
        mixer.says(f"Mixing on JACK at {RATE_HZ} Hz")
        subprocess.run(["jack_connect", "system:capture_2", "mixwright:input_5"], check=True)
        subprocess.run(["jack_bufsize", "4096"], check=True)
        # Longer than it waits for a period, so that it would have spoken by now.
        time.sleep(3)
        assert "stopped" not in LOG.read_text(), "a longer period stopped it"

        STATE.unlink(missing_ok=True)
        server.terminate()
        mixer.says("The audio has stopped")
        wait_for("the state to be saved", STATE.exists)
        server.wait(PATIENCE_SECONDS)
        with jack_server(96_000) as server:
            mixer.says("Mixing on JACK at 96000 Hz")
            wait_for("the patch", lambda: connections("mixwright:input_5") == ["system:capture_2"])
            assert connections("mixwright:output_2") == ["system:playback_2"]
            server.kill()
            mixer.says("The audio has stopped")
        mixer.says("did not come back")
        assert mixer.process.wait(PATIENCE_SECONDS) == 1


def check_restart(program: str) -> None:
    """Kills it, and starts it again bypassed. A second copy is turned away meanwhile."""
    flags = ["--no-window", "--channels", "5"]
    with jack_server(RATE_HZ):
        with standalone(program, *flags) as mixer:
            mixer.says("Mixing on JACK")
            assert "Bypass" not in LOG.read_text()
            subprocess.run(["jack_connect", "system:capture_1", "mixwright:input_3"], check=True)
            wait_for("the patch to be saved", lambda: "system:capture_1" in STATE.read_text())
            second = [program, "--state", str(STATE), *flags]
            refusal = subprocess.run(second, capture_output=True, check=False, timeout=60)
            assert refusal.returncode == 1 and b"another copy" in refusal.stderr, refusal
            mixer.process.kill()
        wait_for("its ports to go", lambda: not connections("mixwright:input_3"))
        state = json.loads(STATE.read_text())
        state["params"]["bypass"] = {"bool": True}
        STATE.write_text(json.dumps(state))
        with standalone(program, *flags) as mixer:
            mixer.says("Bypass was left on")
            mixer.says("Mixing on JACK")
            wait_for("the patch", lambda: connections("mixwright:input_3") == ["system:capture_1"])
    STATE.unlink()


def heard_through_alsa() -> float:
    """Plays a tone into the device's third channel, and returns the peak of the mix."""
    ports = subprocess.check_output(["jack_lsp"], text=True)
    source = re.findall(r"^desk.*:in_002$", ports, re.MULTILINE)[0]
    sink = re.findall(r"^desk.*:out_000$", ports, re.MULTILINE)[0]
    with running("jack_simple_client", "tone"):
        wait_for("the tone", lambda: connections("tone:output1"))
        subprocess.run(["jack_connect", "tone:output1", source], check=True)
        recording = FOLDER / "alsa.wav"
        subprocess.run(["jack_rec", "-f", str(recording), "-d", "2", sink], check=True)
    return float(np.abs(np.fromfile(recording, dtype="<i2", offset=44)).max()) / 32768


def check_system_audio(program: str) -> None:
    (FOLDER / "asound.conf").write_text(DEVICES)
    os.environ["ALSA_CONFIG_PATH"] = str(FOLDER / "asound.conf")
    flags = ["--no-window", "--input", "Test desk", "--output", "alsa:desk", "--period", "1024"]
    with jack_server(RATE_HZ) as server, standalone(program, *flags) as mixer:
        mixer.says(f"Mixing on 3 channels of 'Test desk' at {RATE_HZ} Hz")
        mixer.says("ordinary priority")
        assert "alsa:desk" in subprocess.check_output([program, "--list-devices"], text=True)
        assert heard_through_alsa() > 0.01
        server.terminate()
        mixer.says("The audio has stopped")
        server.wait(PATIENCE_SECONDS)
        with jack_server(RATE_HZ):
            mixer.says("Mixing on 3 channels")
            assert heard_through_alsa() > 0.01
            mixer.process.send_signal(signal.SIGINT)
            assert mixer.process.wait(PATIENCE_SECONDS) == 0


if __name__ == "__main__":
    check_jack(sys.argv[3])
    check_restart(sys.argv[3])
    check_system_audio(sys.argv[3])
