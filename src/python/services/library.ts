export const LIBRARY_SERVICES = {};
