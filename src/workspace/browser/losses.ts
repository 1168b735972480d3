/** The BroadcastChannel that carries a message about what the bin could not keep. */
export const BIN_LOSSES = "kindling-bin-losses";
