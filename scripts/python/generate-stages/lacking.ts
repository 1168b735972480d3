// What Spark has and the engine lacks, each with the nearest thing that works. An entry is passed over once the engine has it.

/** By module. Each can be imported, and says so when it is made. */
export const LACKING_CLASSES: Record<string, Record<string, string>> = {
  clustering: {
    DistributedLDAModel: 'Fit LDA with optimizer="online", which gives a LocalLDAModel.',
    PowerIterationClustering: "Use KMeans on features of the vertices.",
  },
};
