import { workerData } from "node:worker_threads";
import { expose } from "comlink";
import type { ServeDatabase } from "../src/api/node-engines.ts";
import { DatabaseHost } from "../src/data/database-host.ts";
import { nodeScratchBytes, nodeScratchDisk } from "../src/workspace/node/scratch-disk.ts";

const serve: ServeDatabase = (modules, { scratch = nodeScratchBytes(), database }, port) =>
  new DatabaseHost(Promise.resolve(modules), nodeScratchDisk(), scratch, database).admit(1, port);

expose(serve, workerData as MessagePort);
