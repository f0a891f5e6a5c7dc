// Recording from the microphone, and making any recording into the WAV that the server takes.

const RATE = 22050;
const MOST_SECONDS = 60;
const REFUSALS = {
  NotAllowedError: "The microphone is blocked. Allow it for this page, or choose a recording.",
  NotFoundError: "There is no microphone. Plug one in, or choose a recording.",
  NotReadableError: "Another program is using the microphone.",
};
// These are made for speech, and take a held note for noise.
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** Starts recording. Gives `level()`, from 0 to 1, and `stop()`, which gives the recording. */
export async function record() {
  if (!navigator.mediaDevices)
    throw new Error(
      "A browser offers the microphone only at localhost. Choose a recording instead.",
    );
  const stream = await navigator.mediaDevices
    .getUserMedia({ audio: UNPROCESSED })
    .catch((error) => {
      throw new Error(REFUSALS[error.name] ?? error.message);
    });
  const [recorder, context] = [new MediaRecorder(stream), new AudioContext()];
  const meter = context.createAnalyser();
  const samples = new Float32Array(meter.fftSize);
  const recording = new Promise(
    (resolve) => (recorder.ondataavailable = ({ data }) => resolve(data)),
  );
  context.createMediaStreamSource(stream).connect(meter);
  recorder.start();
  return {
    level() {
      meter.getFloatTimeDomainData(samples);
      return Math.min(1, Math.sqrt(Math.max(...samples)) || 0);
    },
    stop() {
      recorder.stop();
      for (const track of stream.getTracks()) track.stop();
      context.close();
      return recording;
    },
  };
}

/** The first minute, as 16-bit mono. */
export async function asWav(recording) {
  const decoding = new OfflineAudioContext(1, 1, RATE).decodeAudioData(
    await recording.arrayBuffer(),
  );
  const sound = await decoding.catch(() => {
    throw new Error("This browser cannot read that recording.");
  });
  const channels = Array.from({ length: sound.numberOfChannels }, (_, n) =>
    sound.getChannelData(n),
  );
  const pcm = Int16Array.from({ length: Math.min(sound.length, MOST_SECONDS * RATE) }, (_, n) => {
    const mean = channels.reduce((sum, channel) => sum + channel[n], 0) / channels.length;
    return 32767 * Math.max(-1, Math.min(1, mean));
  });
  if (!pcm.some(Boolean)) throw new Error("The recording is silent. Is the microphone muted?");
  const [long, short] = [Uint32Array, Uint16Array].map(
    (type) =>
      (...numbers) =>
        type.from(numbers),
  );
  const format = ["fmt ", long(16), short(1, 1), long(RATE, 2 * RATE), short(2, 16)];
  const data = ["data", long(pcm.byteLength), pcm];
  return new Blob(["RIFF", long(36 + pcm.byteLength), "WAVE", ...format, ...data]);
}
