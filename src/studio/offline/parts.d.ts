/** Made by scripts/site/in-parts.ts. */
declare module "*?parts" {
  const urls: string[];
  export default urls;
}
