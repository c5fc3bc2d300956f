// A picture as a PNG file of print resolution.

const DOTS_PER_INCH = 600;
const CSS_PIXELS_PER_INCH = 96;
// Safari on a tablet draws no larger canvas.
const MAX_PIXELS = 16_000_000;
const HEADER_BYTES = 33;

/** @param {import("./standalone.js").Picture} picture */
export async function pngOf({ markup, width, height }) {
  const image = new Image();
  // The Content-Security-Policy allows data: images, but not blob: ones.
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(markup)}`;
  await image.decode();
  const scale = Math.min(DOTS_PER_INCH / CSS_PIXELS_PER_INCH, Math.sqrt(MAX_PIXELS / (width * height)));
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: Math.floor(width * scale), height: Math.floor(height * scale) });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  /** @type {Blob | null} */
  const png = await new Promise((done) => canvas.toBlob(done, "image/png"));
  if (!png) throw new Error("The canvas gave no PNG.");
  const parts = [png.slice(0, HEADER_BYTES), resolutionChunk(scale * CSS_PIXELS_PER_INCH), png.slice(HEADER_BYTES)];
  return new Blob(parts, { type: "image/png" });
}

/**
 * The pHYs chunk, which a canvas leaves out. Without it a word processor takes the picture for 96 dpi.
 * @param {number} dotsPerInch
 */
function resolutionChunk(dotsPerInch) {
  const bytes = new Uint8Array(21);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, 9);
  bytes.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) view.setUint32(at, Math.round(dotsPerInch / 0.0254));
  bytes[16] = 1;
  let crc = ~0;
  for (const byte of bytes.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  view.setUint32(17, ~crc);
  return bytes;
}
