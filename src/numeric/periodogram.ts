/** |Σ x(t)·exp(−2πi·k·t/N)|² for k from 0 to N/2, by the radix-2 fast Fourier transform. N is a power of two. */
export function periodogram(values: Float64Array): Float64Array {
  const size = values.length;
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);
  for (let t = 0, reversed = 0; t < size; t++) {
    real[reversed] = values[t];
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cosine = Math.cos((Math.PI * k) / half);
      const sine = -Math.sin((Math.PI * k) / half);
      for (let a = k, b = k + half; b < size; a += 2 * half, b += 2 * half) {
        const turnedReal = real[b] * cosine - imaginary[b] * sine;
        const turnedImaginary = real[b] * sine + imaginary[b] * cosine;
        real[b] = real[a] - turnedReal;
        imaginary[b] = imaginary[a] - turnedImaginary;
        real[a] += turnedReal;
        imaginary[a] += turnedImaginary;
      }
    }
  }
  return real.subarray(0, size / 2 + 1).map((part, k) => part * part + imaginary[k] * imaginary[k]);
}
