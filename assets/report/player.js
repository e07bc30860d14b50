// The versions of a clip all play at once, and all but one are muted, so switching is instant.
for (const player of document.querySelectorAll(".player")) {
  const clips = [...player.querySelectorAll("audio")];
  const buttons = [...player.querySelectorAll(".versions button")];
  const waves = [...player.querySelectorAll(".wave")];
  const play = player.querySelector(".play");
  const seek = player.querySelector("input");
  const time = player.querySelector(".time");
  const startSeconds = Number(player.dataset.start);
  // A larger gap between versions is heard as a stumble at the switch.
  const MAX_DRIFT_SECONDS = 0.03;
  let heard = clips.find((clip) => !clip.muted);

  const clock = (seconds) =>
    `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

  const show = () => {
    const fraction = heard.currentTime / heard.duration || 0;
    seek.value = fraction;
    time.textContent = clock(startSeconds + heard.currentTime);
    player.style.setProperty("--played", `${100 * fraction}%`);
    player.classList.toggle("playing", !heard.paused);
    play.setAttribute("aria-label", heard.paused ? "Play" : "Pause");
  };

  const choose = (index) => {
    const next = clips[index];
    if (Math.abs(next.currentTime - heard.currentTime) > MAX_DRIFT_SECONDS) {
      next.currentTime = heard.currentTime;
    }
    heard = next;
    clips.forEach((clip, other) => {
      clip.muted = other !== index;
      waves[other].hidden = other !== index;
      buttons[other].setAttribute("aria-pressed", other === index);
    });
  };

  const start = (clip) =>
    clip.play().catch((error) => {
      // Pausing before the clip has started rejects its promise, which is no fault.
      if (error.name !== "AbortError") time.textContent = "This browser cannot play the clip";
    });

  play.addEventListener("click", () => {
    clips.forEach(heard.paused ? start : (clip) => clip.pause());
  });
  seek.addEventListener("input", () => {
    const seconds = seek.value * heard.duration || 0;
    for (const clip of clips) clip.currentTime = seconds;
  });
  buttons.forEach((button, index) => button.addEventListener("click", () => choose(index)));
  for (const clip of clips) {
    for (const event of ["play", "pause", "timeupdate"]) clip.addEventListener(event, show);
  }
  show();
}
