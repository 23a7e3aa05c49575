// A line of the ODrive ASCII protocol. Its checksum is `*` and, in decimal, the XOR of the bytes before that.

function checksum(text: string): number {
  return Buffer.from(text).reduce((sum, byte) => sum ^ byte, 0);
}

export function withChecksum(text: string): string {
  return `${text}*${checksum(text)}`;
}

/** A line's text, and whether it had a checksum. Nothing if the checksum is wrong. */
export function readChecksum(line: string): { text: string; checked: boolean } | undefined {
  const star = line.indexOf("*");
  if (star < 0) return { text: line, checked: false };
  const text = line.slice(0, star);
  return line.slice(star + 1) === String(checksum(text)) ? { text, checked: true } : undefined;
}
