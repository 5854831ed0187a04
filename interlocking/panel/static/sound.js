// The alarm sounds. Each is a loop that the browser plays by itself, so it goes on in a hidden tab.

const PULSE_S = 0.16, FADE_S = 0.02, GAP_S = 0.08, VOLUME = 0.3;

// They differ in rhythm as well as in pitch. Each waits `afterS`, so that a passing state makes no sound.
const SOUNDS = {
  high: { hertz: [988, 988, 988, 988, 988], everyS: 2, afterS: 0 },
  medium: { hertz: [659, 659, 659], everyS: 5, afterS: 0.3 },
  low: { hertz: [440], everyS: 15, afterS: 0.3 },
  lost: { hertz: [784, 587, 392, 294], everyS: 3, afterS: 3 },
};

let context, playing = null, source = null;

function loopOf({ hertz, everyS }) {
  const rate = context.sampleRate, buffer = context.createBuffer(1, everyS * rate, rate), samples = buffer.getChannelData(0);
  hertz.forEach((pitch, pulse) => {
    const first = Math.round(pulse * (PULSE_S + GAP_S) * rate);
    for (let index = 0; index < PULSE_S * rate; index++) {
      const atS = index / rate;
      samples[first + index] = VOLUME * Math.min(1, atS / FADE_S, (PULSE_S - atS) / FADE_S) * Math.sin(2 * Math.PI * pitch * atS);
    }
  });
  return buffer;
}

/** One of SOUNDS, or null for silence. */
export function play(name) {
  if (name === playing) return;
  source?.stop();
  playing = name;
  source = name && new AudioBufferSourceNode(context, { buffer: loopOf(SOUNDS[name]), loop: true });
  source?.connect(context.destination);
  source?.start(context.currentTime + SOUNDS[name].afterS);
}

export const maySound = () => context.state === "running";

/** A browser allows sound only once someone has used the page. */
export function startSound(onAllowed) {
  context = new AudioContext();
  context.onstatechange = onAllowed;
  for (const use of ["click", "keydown"]) addEventListener(use, () => maySound() || context.resume(), { capture: true });
}
