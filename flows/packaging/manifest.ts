export interface Product {
  readonly version: string;
  readonly license: string;
  readonly engines: object;
  readonly dependencies: Record<string, string>;
}

/** All that the nodes import from outside. */
export const PALETTE_DEPENDENCIES = ["mqtt", "zod"];

/** The palette's package.json, which follows the product's. */
export function createManifest({ version, license, engines, dependencies }: Product): object {
  return {
    name: "@softarm-twin/node-red",
    version,
    description: "Node-RED nodes and a dashboard for softarm-twin, the real-time digital twin of a soft robot arm",
    keywords: ["node-red", "soft robotics", "digital twin", "mqtt"],
    license,
    engines,
    "node-red": { version: ">=4.0.0", nodes: { softarm: "softarm.cjs" } },
    dependencies: Object.fromEntries(PALETTE_DEPENDENCIES.map((name) => [name, dependencies[name]])),
  };
}
