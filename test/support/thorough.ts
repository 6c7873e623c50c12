/** `.ci/run` sets this for a step of its own, which repeats some long scenarios in further ways. */
export const isThorough = process.env.THOROUGH === 'true';
