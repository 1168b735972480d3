export const ML_SERVICES = {};
