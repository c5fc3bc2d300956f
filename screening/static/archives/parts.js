// Divides a folder's files into parts that fit one request.

const MAX_FILES = 200;
const MAX_BYTES = 8 * 2 ** 20;

/**
 * The files of one WFDB record share a stem, and must travel together.
 * @template {{size: number}} T
 * @param {T[]} files
 * @param {(file: T) => string} pathOf
 * @returns {T[][]}
 */
export function parts(files, pathOf) {
  /** @type {Map<string, T[]>} */
  const records = new Map();
  for (const file of files) {
    const stem = pathOf(file).replace(/\.[^./]*$/, "");
    records.set(stem, [...(records.get(stem) ?? []), file]);
  }
  /** @type {T[][]} */
  const found = [];
  let bytes = 0;
  for (const record of records.values()) {
    const size = record.reduce((sum, file) => sum + file.size, 0);
    const last = found.at(-1);
    if (last && last.length + record.length <= MAX_FILES && bytes + size <= MAX_BYTES) {
      last.push(...record);
      bytes += size;
    } else {
      found.push([...record]);
      bytes = size;
    }
  }
  return found;
}
