// The public names of recommenders, frequent patterns and word vectors.
export {};
