/** Writes the 8 tables of 256 words with which `crc32` takes 8 bytes at a step. */
export function writeCrcTables(tables: usize): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let crc = byte;
    for (let table: u32 = 0; table < 8; table++) {
      for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
      store<u32>(tables + (table << 10) + (byte << 2), crc);
    }
  }
}

// @inline
function entry(table: usize, byte: u32): u32 {
  return load<u32>(table + ((byte & 255) << 2));
}

export function crc32(tables: usize, from: usize, length: u32): u32 {
  const end = from + length;
  let crc: u32 = 0xffffffff;
  for (; from + 8 <= end; from += 8) {
    const low = crc ^ load<u32>(from);
    const high = load<u32>(from, 4);
    crc =
      entry(tables + 3072, high) ^
      entry(tables + 2048, high >> 8) ^
      entry(tables + 1024, high >> 16) ^
      entry(tables, high >> 24) ^
      (entry(tables + 7168, low) ^ entry(tables + 6144, low >> 8)) ^
      (entry(tables + 5120, low >> 16) ^ entry(tables + 4096, low >> 24));
  }
  for (; from < end; from++) crc = (crc >> 8) ^ entry(tables, crc ^ load<u8>(from));
  return ~crc;
}
