/** The folders above a location, innermost first. */
export function parentsOf(location: string): string[] {
  const parents: string[] = [];
  for (let end = location.lastIndexOf('/'); end > 0; end = location.lastIndexOf('/', end - 1))
    parents.push(location.slice(0, end));
  return parents;
}

/** Returns a test of whether a location is one of `paths` or lies below one. Without `paths`, every location passes. */
export function within(paths?: string[]): (location: string) => boolean {
  if (!paths) return () => true;
  const set = new Set(paths);
  return (location) => set.has(location) || parentsOf(location).some((parent) => set.has(parent));
}
