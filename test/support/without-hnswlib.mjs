// Loaded with --import, this makes a process behave as if hnswlib-node had not been installed.
import Module from 'node:module';

const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) => resolve(name === 'hnswlib-node' ? 'absent-hnswlib-node' : name, ...rest);
