// The kernels of recommenders, frequent patterns and word vectors.
