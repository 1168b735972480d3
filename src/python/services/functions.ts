export const FUNCTIONS_SERVICES = {};
