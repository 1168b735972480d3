export const RDD_SERVICES = {};
