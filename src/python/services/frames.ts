export const FRAMES_SERVICES = {};
