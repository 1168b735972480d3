export const VALUES_SERVICES = {};
