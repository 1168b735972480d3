/** DuckDB's C++ functions that scans call, beside its C API. The build keeps these among the module's exports. */
export const INTERNALS = {
  selectFromDictionary: "_ZN6duckdb6Vector10DictionaryERS0_yRKNS_15SelectionVectorEy",
  setDictionaryId:
    "_ZN6duckdb16DictionaryVector15SetDictionaryIdERNS_6VectorENSt3__212basic_stringIcNS3_11char_traitsIcEENS3_9allocatorIcEEEE",
  newZstd: "_ZN11duckdb_zstd15ZSTD_createDCtxEv",
  unzstd: "_ZN11duckdb_zstd19ZSTD_decompressDCtxEPNS_11ZSTD_DCtx_sEPvmPKvm",
  newInflater: "_ZN12duckdb_miniz24tinfl_decompressor_allocEv",
  inflate: "_ZN12duckdb_miniz16tinfl_decompressEPNS_22tinfl_decompressor_tagEPKhPmPhS5_S4_j",
} as const;

/** The custom section of DuckDB's module in which the build puts the module of workers/scan. */
export const KERNELS_SECTION = "kindling.scan";
