/** Made by scripts/report-page.ts. */
declare module "virtual:report-page" {
  const template: string;
  export default template;
}
