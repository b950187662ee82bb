// Installs the large packages that only the system tests, the notebooks and the benchmarks use. `npm ci` removes them again.
import { execSync } from 'node:child_process';

const TOOLS = ['onnxruntime-node@1.31.1', 'deno@2.9.6', '@tensorflow/tfjs@4.22.0'];

// Their binaries come in the packages. ONNX Runtime's install script would also download CUDA files.
// Without --save-dev, npm takes ONNX Runtime for the optional peer that it also is, and leaves it out.
execSync(`npm install --save-dev --no-save --ignore-scripts --no-audit --no-fund ${TOOLS.join(' ')}`, {
  stdio: 'inherit',
});
