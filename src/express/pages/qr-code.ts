import type * as QrLibrary from 'lean-qr';
import type * as QrSvg from 'lean-qr/extras/svg';

/** A `data:` URL for an `<img>`. It is black on white with a white margin, since scanners need that in a dark theme too. */
export function drawQrCode(text: string): string {
  const { generate } = require('lean-qr') as typeof QrLibrary;
  const { toSvgDataURL } = require('lean-qr/extras/svg') as typeof QrSvg;
  return toSvgDataURL(generate(text), { on: '#000', off: '#fff', pad: 4 });
}
