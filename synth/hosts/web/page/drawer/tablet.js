// Reaching the organ from a tablet.

export function buildTablet() {}
