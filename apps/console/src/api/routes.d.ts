declare module 'virtual:routes' {
  const routes: Record<
    string,
    { needs: string; delegation?: string; body?: import('../forms/form').JsonSchema } | undefined
  >;
  export default routes;
}
